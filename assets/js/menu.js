// Small controls that several parts of Review share.
import { button, el } from "./dom.js";

/**
 * A button with a sheet that opens under it, and closes on Escape or when the focus leaves.
 * @param {string} kind its CSS class
 * @param {string} label
 * @param {Node[]} contents
 */
export function menu(kind, label, ...contents) {
  const summary = el("summary", { class: "control" }, label);
  const sheet = el("div", { tabindex: -1 }, ...contents);
  const element = el("details", { class: `menu ${kind}` }, summary, sheet);
  const close = () => {
    element.open = false;
    summary.focus();
  };
  element.addEventListener("keydown", (event) => {
    if (!element.open) return;
    event.stopPropagation();
    if (event.key === "Escape") close();
  });
  element.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !element.contains(relatedTarget)) element.open = false;
  });
  return { element, summary, sheet, close };
}

/** Something in effect, with a button that ends it. @param {string} text @param {() => void} remove */
export function chip(text, remove) {
  return el(
    "span",
    { class: "chip" },
    el("span", { title: text }, text),
    button(`Remove: ${text}`, "×", remove),
  );
}

/** @param {string} text @param {() => unknown} onclick @param {string} [key] its shortcut */
export function control(text, onclick, key) {
  const element = el("button", { type: "button", class: "control", onclick }, text);
  if (key) {
    element.setAttribute("aria-keyshortcuts", key);
    element.append(el("kbd", { "aria-hidden": "true" }, key));
  }
  return element;
}

/** @param {number} value */
export const whole = (value) => value.toLocaleString("en-GB");

/** Such as "1 row" and "1,200 rows". @param {number} value @param {string} noun */
export const count = (value, noun) => `${whole(value)} ${noun}${value === 1 ? "" : "s"}`;
