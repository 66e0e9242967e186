// The line above Review: which data, what to look for, the notes, and the ways out.
import { el, same, write } from "./dom.js";
import { chip, control, count, menu } from "./menu.js";

/** @import { Query } from "./mount.js" */
/** @import { ReviewData, Summary } from "./review.js" */

// The parameters of settings that were brought from Explore.
const BROUGHT = { panel: "", d: "", sigma: "", C: "", keep: "", k: "" };

const FINDS = [
  ["values", "Wrong values", "Cells that do not fit the rest of their row, such as typing errors"],
  ["rows", "Unusual rows", "Whole rows that are unlike the others, though they may be right"],
];

/**
 * @typedef {object} Handlers
 * @property {(changes: Query) => void} change
 * @property {(name: string) => void} open Shows other data.
 * @property {(page: string) => void} go
 * @property {(format: string) => void} download
 */

export class Bar {
  #data = el("select", { class: "control source", "aria-label": "Data" });
  #chip = el("span", { class: "chips" });
  #notes = el("ul");
  #holds = el("small");
  /** @type {unknown} */
  #sources;
  #chipText = "";

  /** @param {Handlers} handlers */
  constructor({ change, open, go, download }) {
    this.change = change;
    this.#data.addEventListener("change", () => open(this.#data.value));
    this.finds = FINDS.map(([find, text]) => control(text, () => change({ ...BROUGHT, find })));
    this.strictness = el("input", { type: "range", step: 0.5, "aria-label": "Strictness" });
    this.strictness.addEventListener("input", () => change({ strictness: this.strictness.value }));
    this.dial = el("label", { class: "strictness", hidden: "" }, "Flag more", this.strictness, "fewer");
    this.reading = control("Change how the file is read", () => go("data"));
    this.notes = menu("about", "Notes", this.#notes, this.reading);

    /** @param {string} format @param {string} name @param {Node} about */
    const item = (format, name, about) => {
      const onclick = () => {
        this.exports.close();
        download(format);
      };
      return el("button", { type: "button", onclick }, el("b", {}, name), about);
    };
    this.exports = menu(
      "exports",
      "Download",
      item(
        "html",
        "Report",
        el("small", {}, "One page to hand on or print, with the findings, verdicts and pictures."),
      ),
      item(
        "xlsx",
        "Excel",
        el("small", {}, "Every row, with the suspect cells highlighted, reasons and verdicts."),
      ),
      item(
        "csv",
        "CSV",
        el("small", {}, "The same as text. Open it or the Excel file here to continue later."),
      ),
      item("kicviz", "Detector", this.#holds),
    );
    this.element = el(
      "div",
      { class: "top" },
      this.#data,
      el("div", { class: "switch", role: "group", "aria-label": "What to find" }, ...this.finds),
      this.dial,
      this.#chip,
      el(
        "div",
        { class: "ways" },
        this.notes.element,
        control("Open in Explore", () => go("explore")),
        this.exports.element,
      ),
    );
  }

  /** @param {ReviewData} data @param {Query} state @param {Summary | null} summary */
  show(data, state, summary) {
    if (!same(data.sources, this.#sources)) {
      this.#sources = data.sources;
      this.#data.replaceChildren(...data.sources.map(([value, label]) => el("option", { value }, label)));
    }
    this.#data.value = data.source;

    const text = state.panel ? data.brought : state.find ? "" : data.detector;
    const find = text ? "" : state.find === "rows" || data.noValues ? "rows" : "values";
    this.finds.forEach((button, i) => {
      button.setAttribute("aria-pressed", String(FINDS[i][0] === find));
      button.disabled = i === 0 && Boolean(data.noValues);
      button.title = button.disabled ? data.noValues : FINDS[i][2];
    });
    if (text !== this.#chipText) {
      const remove = () => this.change({ ...BROUGHT, find: "values" });
      this.#chip.replaceChildren(text && chip(text, remove));
    }
    this.#chipText = text;

    const [min, max, usual] = data.strictness.map(String);
    Object.assign(this.strictness, { min, max, value: state.strictness ?? usual });
    this.dial.title = `Strictness ${state.strictness ?? usual}. Higher flags fewer rows.`;
    this.dial.hidden = find !== "values";

    const notes = summary?.notes ?? [];
    write(this.notes.summary, count(notes.length, "note"));
    this.#notes.replaceChildren(...notes.map((note) => el("li", {}, note)));
    this.notes.element.hidden = !notes.length;
    this.reading.hidden = !data.own;
    write(this.#holds, `To check new files in the same way. ${summary?.disclosure ?? ""}`);
  }
}
