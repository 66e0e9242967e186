// The line under the panels: the legend, and the buttons for zoom and lasso.
import { button, el, same } from "./dom.js";
/** @import Explorer from "./explorer.js" */
/** @import { Stage } from "./panel.js" */

/** @typedef {["dot" | "ring" | "line", string, string]} Entry Its shape, colour and text. */

export class Tools {
  lassoing = false;
  /** @type {Entry[]} */
  entries = [];

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    this.legend = el("div", { class: "legend" });
    this.lasso = button("Lasso", "Lasso", () => {
      this.lassoing = !this.lassoing;
      this.lasso.setAttribute("aria-pressed", String(this.lassoing));
    });
    this.lasso.title = "Draw round rows to select them. Shift and drag does the same.";
    this.lasso.setAttribute("aria-pressed", "false");
    this.reset = button("Reset view", "Reset view", () => explorer.zoom(null));
    this.hint = el("span", { class: "hint" }, "Drag to pan · Ctrl + scroll to zoom");
    this.why = el(
      "button",
      { type: "button", class: "why", onclick: () => explorer.host.reveal?.() },
      "See why ↓",
    );
    this.buttons = el(
      "div",
      { class: "buttons" },
      this.hint,
      this.why,
      this.lasso,
      button("Zoom out", "−", () => explorer.zoom(2)),
      button("Zoom in", "+", () => explorer.zoom(0.5)),
      this.reset,
    );
    this.element = el("div", { class: "tools" }, this.legend, this.buttons);
  }

  /** @param {Stage} stage */
  show({ points, state, theme, marked }) {
    const { mode, onMap } = this.explorer.data;
    this.why.hidden = !this.explorer.host.reveal || !(state.rows?.length || state.lasso?.length);
    this.hint.hidden = !this.why.hidden || mode !== "select";
    this.lasso.hidden = mode !== "select";
    this.buttons.hidden = mode === "look" ? !state.view.length : mode !== "select";
    this.reset.disabled = !state.view.length;
    /** @type {Entry[]} */
    const entries = onMap ? points.names.map((name, i) => ["dot", theme.classes[i], name]) : [];
    if (marked) entries.push(["ring", onMap ? theme.ink : theme.cut, `top ${state.k}`]);
    if (marked && onMap) entries.push(["line", theme.cut, "cut at the k-th highest score"]);
    if (!onMap)
      entries.push(["dot", theme.shades[theme.shades.length >> 1], "colour: score on all features"]);
    if (same(entries, this.entries)) return;
    this.entries = entries;
    this.legend.replaceChildren(
      ...entries.map(([shape, colour, text]) =>
        el("span", {}, el("i", { class: shape, style: `color: ${colour}` }), text),
      ),
    );
  }
}
