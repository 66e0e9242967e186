// The card that follows the pointer: who a row is, and its score and rank under each method.
import { el, format } from "./dom.js";
import { Latest } from "./requests.js";
/** @import { Ask, Query } from "./mount.js" */

/** @typedef {{ title: string, facts: string[], image?: string, scores: [string, number, number][] }} Card */

export class Tooltip {
  element = el("div", { class: "tooltip", role: "tooltip", hidden: "" });
  #requests;
  #wanted = "";
  #pointer = [0, 0];

  /** @param {Ask} ask */
  constructor(ask) {
    this.#requests = new Latest(ask, "row", (answer, query) => {
      if (!answer.error && JSON.stringify(query) === this.#wanted) this.#fill(/** @type {Card} */ (answer));
    });
  }

  /** @param {Query} query @param {MouseEvent} event */
  show(query, event) {
    this.#pointer = [event.clientX, event.clientY];
    this.#place();
    if (JSON.stringify(query) === this.#wanted) return;
    this.#wanted = JSON.stringify(query);
    this.#requests.ask(query);
  }

  hide() {
    this.#wanted = "";
    this.element.hidden = true;
  }

  /** @param {Card} card */
  #fill({ title, facts, image, scores }) {
    /** @param {"th" | "td"} tag @param {string[]} cells */
    const line = (tag, ...cells) => el("tr", {}, ...cells.map((cell) => el(tag, {}, cell)));
    this.element.replaceChildren(
      el(
        "header",
        {},
        image && el("img", { src: image, alt: "" }),
        el("div", {}, el("b", {}, title), el("div", {}, facts.join(" · "))),
      ),
      el(
        "table",
        {},
        line("th", "", "score", "rank"),
        ...scores.map(([label, score, rank]) => line("td", label, format(score, 4), format(rank, 9))),
      ),
    );
    this.element.hidden = false;
    this.#place();
  }

  #place() {
    const { offsetWidth, offsetHeight, style } = this.element;
    const [x, y] = this.#pointer;
    style.left = `${x + offsetWidth + 24 > innerWidth ? x - offsetWidth - 16 : x + 16}px`;
    style.top = `${y + offsetHeight + 24 > innerHeight ? y - offsetHeight - 16 : y + 16}px`;
  }
}
