// The look of whatever page an element is in, for a host that is not told its theme.
import { el, surface } from "./dom.js";

/** @import { Look } from "./theme.js" */

const LOOK_EVERY_MS = 400;

/** The backgrounds behind an element, from the page's to its own. @param {Element} element */
function backgrounds(element) {
  const colours = [];
  for (let /** @type {any} */ at = element; at; at = at.assignedSlot ?? at.parentNode ?? at.host) {
    if (at instanceof Element) colours.unshift(getComputedStyle(at).backgroundColor);
  }
  return colours;
}

/** Red, green and blue of CSS colours that are laid one over another. @param {string[]} colours */
function blend(...colours) {
  const pixel = surface(el("canvas"), 1);
  for (const colour of colours) {
    pixel.fillStyle = colour;
    pixel.fillRect(0, 0, 1, 1);
  }
  return [...pixel.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}

/** @param {Element} element @returns {Look} */
export function lookAround(element) {
  const { color: text, fontFamily: font } = getComputedStyle(element);
  // A frame may have no background of its own. Then light text means a dark page.
  const paper = blend("gray", text)[1] > 128 ? "#111" : "#fff";
  const behind = blend(paper, ...backgrounds(element));
  const dark = behind[1] < 128;
  return { dark, background: `rgb(${behind})`, text, font, accent: dark ? "#4f8ff0" : "#2563c9" };
}

/**
 * Calls `onChange` when the look changes, until the returned function is called. It polls, because
 * each kind of page changes its theme in its own way. It calls twice, because JupyterLab then hides
 * the page for one frame, in which nothing can be painted.
 * @param {Element} element
 * @param {() => void} onChange
 */
export function watchLook(element, onChange) {
  let recent = ["", ""];
  const timer = setInterval(() => {
    if (!element.clientWidth) return;
    const { color, fontFamily } = getComputedStyle(element);
    const now = String([color, fontFamily, backgrounds(element)]);
    if (recent.some((look) => look !== now)) onChange();
    recent = [recent[1], now];
  }, LOOK_EVERY_MS);
  return () => clearInterval(timer);
}
