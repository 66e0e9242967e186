// Building elements. Text only ever goes in as text, so no data can become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | ((event: any) => unknown)>} attributes `on…` are listeners
 * @param {(Node | string | null | undefined)[]} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, String(value));
  }
  element.append(...children.filter((child) => child != null));
  return element;
}

/**
 * Setting the same text again would still cost a layout, and a screen reader would repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} label @param {string} text @param {() => unknown} onclick */
export function button(label, text, onclick) {
  return el("button", { type: "button", "aria-label": label, title: label, onclick }, text);
}

/** @type {Intl.NumberFormat[]} */
const formats = [];

/** A number to so many significant digits, with thousands grouped. @param {number} value */
export function format(value, digits = 3) {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(digits - 1);
  formats[digits] ??= new Intl.NumberFormat("en-GB", { maximumSignificantDigits: digits });
  return formats[digits].format(value);
}

/**
 * A canvas context of so many pixels; the canvas is cleared.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 */
export function surface(canvas, width, height = width) {
  // Pixels are computed here and then copied, which is fastest if they stay off the graphics card.
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  else context.reset();
  return context;
}

// A canvas that is painted again only when what it shows has changed.
export class Layer {
  canvas = el("canvas");
  /** @type {unknown[]} */
  #inputs = [];

  /** Whether any of `inputs` differs from the last call's. @param {unknown[]} inputs */
  stale(...inputs) {
    const changed = inputs.some((input, i) => input !== this.#inputs[i]);
    this.#inputs = inputs;
    return changed;
  }
}

/** Whether two values that JSON can carry are equal. @param {unknown} a @param {unknown} b */
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
