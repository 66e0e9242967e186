// Building elements. Text only ever goes in as text, so no data can become markup.

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter((child) => child != null));
  return element;
}

export function button(label, text, onclick) {
  return el("button", { type: "button", "aria-label": label, title: label, onclick }, text);
}

// A number to so many significant digits, with thousands grouped.
export function format(value, digits = 3) {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(digits - 1);
  return value.toLocaleString("en-GB", { maximumSignificantDigits: digits });
}

// A canvas context of so many pixels; the canvas is cleared.
export function surface(canvas, width, height = width) {
  canvas.width = width;
  canvas.height = height;
  return canvas.getContext("2d");
}

// An off-screen canvas that is painted again only when what it shows has changed.
export class Layer {
  canvas = el("canvas");
  #inputs = [];

  // Whether any of `inputs` differs from the last call's.
  stale(...inputs) {
    const changed = inputs.some((input, i) => input !== this.#inputs[i]);
    this.#inputs = inputs;
    return changed;
  }
}
