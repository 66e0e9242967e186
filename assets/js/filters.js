// Review's search box, its filters on columns, and their chips.
import { el, same } from "./dom.js";
import { chip, menu, whole } from "./menu.js";
import { Latest } from "./requests.js";

/** @import { Answer, Ask, Query } from "./mount.js" */

/** @typedef {{ column: string, categories?: string[], low?: string, high?: string }} Filter */

const TYPING_MS = 180;

/** @param {Filter} filter */
export function describe({ column, categories, low, high }) {
  if (categories) return `${column}: ${categories.join(", ")}`;
  if (low && high) return low === high ? `${column} = ${low}` : `${column}: ${low} to ${high}`;
  return low ? `${column} ≥ ${low}` : `${column} ≤ ${high}`;
}

export class Filters {
  /** @type {Filter[]} */
  #filters = [];
  /** @type {string[]} */
  #names = [];
  #scene = "";
  #timer = 0;
  #chips = el("div", { class: "chips" });
  #choices = el("div", { class: "choices" });
  #column = el("select", { class: "control", "aria-label": "Column", onchange: () => this.#open() });

  /** @param {Ask} ask @param {(changes: Query) => void} change */
  constructor(ask, change) {
    this.change = change;
    this.requests = new Latest(ask, "column", (answer, { column }) => this.#offer(column, answer));
    const oninput = () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.flush(), TYPING_MS);
    };
    this.search = el("input", { type: "search", class: "control", "aria-label": "Search all rows", oninput });
    this.search.placeholder = "Search all rows";
    this.menu = menu("filter", "Filter", this.#column, this.#choices);
    this.menu.element.addEventListener("toggle", () => this.menu.element.open && this.#open());
    this.element = el("div", { class: "narrow" }, this.search, this.menu.element, this.#chips);
  }

  /** Searches now for what has been typed. */
  flush() {
    if (!this.#timer) return;
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.change({ q: this.search.value });
  }

  /** @param {string} scene @param {string[]} names the columns @param {Query} state */
  show(scene, names, { q = "", filters = "[]" }) {
    this.#scene = scene;
    if (!this.#timer && this.search.value !== q) this.search.value = q;
    if (!same(names, this.#names)) {
      this.#column.replaceChildren(...names.map((name) => el("option", { value: name }, name)));
    }
    this.#names = names;
    this.menu.element.hidden = !names.length;
    if (same(JSON.parse(filters), this.#filters)) return;
    this.#filters = JSON.parse(filters);
    const chips = this.#filters.map((filter) =>
      chip(describe(filter), () => this.#set({ column: filter.column })),
    );
    this.#chips.replaceChildren(...chips);
  }

  destroy() {
    clearTimeout(this.#timer);
    this.requests.abort();
  }

  #open() {
    this.#choices.replaceChildren();
    this.requests.ask({ scene: this.#scene, column: this.#column.value });
  }

  /** A filter that asks for nothing is removed. @param {Filter} filter */
  #set(filter) {
    const filters = this.#filters.filter(({ column }) => column !== filter.column);
    if (filter.categories?.length || filter.low || filter.high) filters.push(filter);
    this.change({ filters: filters.length ? JSON.stringify(filters) : "" });
  }

  /** @param {string} column @param {Answer} answer */
  #offer(column, { error, kind, counts, more, ends }) {
    const current = this.#filters.find((filter) => filter.column === column);
    const inputs = () => [...this.#choices.querySelectorAll("input")];
    if (error) this.#choices.replaceChildren(error);
    else if (kind === "category") {
      const onchange = () => {
        const categories = inputs().flatMap((box) => (box.checked ? [box.value] : []));
        this.#set({ column, categories });
      };
      const boxes = counts.map((/** @type {[string, number]} */ [name, rows]) => {
        const box = el("input", { type: "checkbox", value: name, onchange });
        box.checked = Boolean(current?.categories?.includes(name));
        return el("label", {}, box, el("span", {}, name), el("small", {}, whole(rows)));
      });
      const rest = more ? `${whole(more)} rarer values are not listed. Search for them.` : "";
      this.#choices.replaceChildren(...boxes, el("p", { class: "facts" }, rest));
    } else {
      const onchange = () => this.#set({ column, low: inputs()[0].value, high: inputs()[1].value });
      const fields = ["From", "To"].map((label, i) => {
        const value = [current?.low, current?.high][i] ?? "";
        const attributes = {
          type: kind,
          step: "any",
          class: "control",
          placeholder: ends[i],
          value,
          onchange,
        };
        return el("label", {}, el("span", {}, label), el("input", attributes));
      });
      this.#choices.replaceChildren(...fields);
    }
  }
}
