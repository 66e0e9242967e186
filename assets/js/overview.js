// What Review found in all: one sentence, and the groups of findings with a common cause.
import { el, write } from "./dom.js";
import { control, whole } from "./menu.js";
import { Latest } from "./requests.js";

/** @import { Verdict } from "./marking.js" */
/** @import { Ask, Query } from "./mount.js" */

/** @typedef {{ title: string, rows: number[] }} Group */

export class Overview {
  /** @type {Group[]} */
  #groups = [];
  #wanted = "";
  #place = 0;
  /** @type {(row: number) => Verdict} */
  #verdictOf = () => "";
  #headline = el("h2", { "aria-live": "polite" });
  #aside = el("p");
  #pills = el("div", { class: "groups", role: "group", "aria-label": "Findings with a common cause" });
  #all = el("span");
  element = el("div", { class: "overview" }, el("div", {}, this.#headline, this.#aside), this.#pills);

  /** @param {Ask} ask @param {(changes: Query) => void} change @param {(verdict: Verdict) => void} markAll */
  constructor(ask, change, markAll) {
    this.requests = new Latest(ask, "groups", (answer, query) => {
      if (JSON.stringify(query) !== this.#wanted) return;
      if (answer.failed) this.#wanted = "";
      this.#groups = answer.groups ?? [];
      const pills = this.#groups.map(({ title }, i) => {
        const onclick = () => change({ group: this.#place === i + 1 ? "" : String(i + 1) });
        const [size, ...cause] = title.split(" ");
        return el("button", { type: "button", title, onclick }, el("b", {}, size), ` ${cause.join(" ")}`);
      });
      this.#pills.replaceChildren(...pills);
      this.#pills.dataset.status = "ready";
      this.#paint();
    });
    this.whole = el(
      "div",
      { class: "whole", hidden: "" },
      this.#all,
      control("Outliers", () => markAll("outlier"), "Shift+O"),
      control("Fine", () => markAll("fine"), "Shift+F"),
    );
  }

  /** The group that is selected. @returns {Group | undefined} */
  get group() {
    return this.#groups[this.#place - 1];
  }

  /** @param {string} headline */
  say(headline, aside = "") {
    write(this.#headline, headline);
    write(this.#aside, aside);
  }

  /** @param {Query} query what is judged, and how */
  ask(query) {
    if (JSON.stringify(query) === this.#wanted) return;
    this.clear();
    this.#wanted = JSON.stringify(query);
    this.requests.ask(query);
  }

  clear() {
    this.requests.abort();
    [this.#wanted, this.#groups] = ["", []];
    this.#pills.replaceChildren();
    this.#pills.dataset.status = "busy";
  }

  /** @param {number} place the selected group's, from 1 @param {(row: number) => Verdict} verdictOf */
  show(place, verdictOf) {
    [this.#place, this.#verdictOf] = [place, verdictOf];
    this.#paint();
  }

  #paint() {
    this.#groups.forEach(({ rows }, i) => {
      const pill = this.#pills.children[i];
      pill.setAttribute("aria-pressed", String(this.#place === i + 1));
      pill.classList.toggle("done", rows.every(this.#verdictOf));
    });
    this.whole.hidden = !this.group;
    if (this.group) write(this.#all, `Mark all ${whole(this.group.rows.length)} as`);
  }
}
