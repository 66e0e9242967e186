// What the colours and marks of a picture mean.
import { el } from "./dom.js";

/** @typedef {{ title: string, names: string[], colours: string[] }} Groups */
/** @typedef {["dot" | "ring" | "line" | "title", string, string]} Entry Its shape, colour and text. */

/** @param {Groups} groups @returns {Entry[]} */
export function groupEntries({ names, colours }) {
  return names.map((name, i) => ["dot", colours[i], name]);
}

/** The children of a `.legend`. @param {Entry[]} entries */
export function legendItems(entries) {
  return entries.map(([shape, colour, text]) =>
    shape === "title"
      ? el("span", {}, el("b", {}, text))
      : el("span", { title: text }, el("i", { class: shape, style: `color: ${colour}` }), text),
  );
}
