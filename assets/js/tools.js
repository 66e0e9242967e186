// The line under the panels: the choice of colour, the legend, and the buttons for zoom and lasso.
import { button, el, same } from "./dom.js";
import { groupEntries, legendItems } from "./legend.js";
import { SCORE } from "./state.js";
/** @import Explorer from "./explorer.js" */
/** @import { Entry } from "./legend.js" */
/** @import { Stage } from "./panel.js" */

export class Tools {
  lassoing = false;
  /** @type {Entry[]} */
  entries = [];
  /** @type {[string, string][]} */
  #choices = [];

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    const recolour = () => {
      explorer.move({ colour: this.colour.value }, { preview: false });
      explorer.settle();
    };
    this.colour = el("select", { onchange: recolour });
    const chooser = el("label", {}, "Colour by ", this.colour);
    this.items = el("div");
    const touchHint = el(
      "span",
      { class: "touch-hint" },
      "Tap a dot to select it · Two fingers zoom and pan",
    );
    this.legend = el("div", { class: "legend" }, chooser, this.items);
    this.lasso = button("Lasso", "Lasso", () => this.setLasso(!this.lassoing));
    this.lasso.title = "Draw around rows to select them. Shift and drag does the same.";
    this.setLasso(false);
    this.reset = button("Reset view", "Reset view", () => explorer.zoom(null));
    this.hint = el("span", { class: "hint" }, "Drag to pan · Ctrl + scroll to zoom");
    this.why = el(
      "button",
      { type: "button", class: "why", onclick: () => explorer.host.reveal?.() },
      "See why ↓",
    );
    const buttons = el(
      "div",
      { class: "buttons" },
      this.hint,
      this.why,
      this.lasso,
      button("Zoom out", "−", () => explorer.zoom(2)),
      button("Zoom in", "+", () => explorer.zoom(0.5)),
      this.reset,
    );
    this.element = el("div", { class: "tools" }, this.legend, touchHint, buttons);
  }

  /** Whether a drag draws a lasso. @param {boolean} on */
  setLasso(on) {
    this.lassoing = on;
    this.lasso.setAttribute("aria-pressed", String(on));
  }

  /** @param {Stage} stage */
  show({ points, state, theme }) {
    const { onMap, colours } = this.explorer.data;
    this.why.hidden = !this.explorer.host.reveal || !(state.rows?.length || state.lasso?.length);
    this.hint.hidden = !this.why.hidden;
    this.reset.disabled = !state.view.length;
    if (colours !== this.#choices && !same(colours, this.#choices)) {
      this.colour.replaceChildren(...colours.map(([value, text]) => el("option", { value }, text)));
    }
    this.#choices = colours;
    if (this.colour.value !== state.colour) this.colour.value = state.colour ?? "";

    const entries = groupEntries(points.legend);
    if (state.colour === SCORE) {
      const shade = (/** @type {number} */ at) => theme.shades[Math.round(at * (theme.shades.length - 1))];
      entries.push(
        ["dot", shade(0.15), "low"],
        ["dot", shade(0.55), "middling"],
        ["dot", shade(0.9), "high"],
      );
    }
    entries.push(["ring", theme.ink, `top ${state.k}`]);
    entries.push([
      "line",
      theme.cut,
      onMap ? "level of the k-th highest score" : "boundary of the ordinary rows",
    ]);
    if (same(entries, this.entries)) return;
    this.entries = entries;
    this.items.replaceChildren(...legendItems(entries));
  }
}
