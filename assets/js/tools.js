// The line under the panels: the legend, and the buttons for zoom and lasso.
import { button, el } from "./dom.js";

// A selection is explained under the panels, which is often out of sight.
function scrollToFindings() {
  document.querySelector(".st-key-findings")?.scrollIntoView({ behavior: "smooth", block: "end" });
}

export class Tools {
  lassoing = false;
  entries = [];

  constructor(explorer) {
    this.legend = el("div", { class: "legend" });
    this.lasso = button("Lasso", "Lasso", () => {
      this.lassoing = !this.lassoing;
      this.lasso.setAttribute("aria-pressed", this.lassoing);
    });
    this.lasso.title = "Draw round rows to select them. Shift and drag does the same.";
    this.lasso.setAttribute("aria-pressed", false);
    this.reset = button("Reset view", "Reset view", () => explorer.zoom(null));
    this.hint = el("span", { class: "hint" }, "Drag to pan · Ctrl + scroll to zoom");
    this.why = el("button", { type: "button", class: "why", onclick: scrollToFindings }, "See why ↓");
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

  show({ mode, onMap }, { points, state, theme, marked }) {
    this.why.hidden = !state.rows?.length && !state.lasso?.length;
    this.hint.hidden = !this.why.hidden || mode !== "select";
    this.lasso.hidden = mode !== "select";
    this.buttons.hidden = mode === "look" ? !state.view.length : mode !== "select";
    this.reset.disabled = !state.view.length;
    const entries = onMap ? points.names.map((name, i) => ["dot", theme.classes[i], name]) : [];
    if (marked) entries.push(["ring", onMap ? theme.ink : theme.cut, `top ${state.k}`]);
    if (marked && onMap) entries.push(["line", theme.cut, "cut at the k-th highest score"]);
    if (!onMap) entries.push(["dot", `rgb(${theme.score(0.6)})`, "colour: score on all features"]);
    if (JSON.stringify(entries) === JSON.stringify(this.entries)) return;
    this.entries = entries;
    this.legend.replaceChildren(
      ...entries.map(([shape, colour, text]) =>
        el("span", {}, el("i", { class: shape, style: `color: ${colour}` }), text),
      ),
    );
  }
}
