// Review's ranked list: one page of rows, and the buttons that turn it.
import { button, el, write } from "./dom.js";
import { count, whole } from "./menu.js";
import { reasonParts, title } from "./why.js";

/** @import { Verdict } from "./marking.js" */
/** @import { Heading } from "./why.js" */

/**
 * @typedef {object} Page
 * @property {Heading[]} items
 * @property {number} start The first item's place, from 0.
 * @property {number} total
 * @property {number} unflagged The place from which no row is flagged.
 * @property {number[] | null} before The rows of earlier pages, unless they are many.
 */

/** @type {Page} */
const NONE = { items: [], start: 0, total: 0, unflagged: 0, before: null };

/** @param {Verdict[]} verdicts @param {number} left how many of the `flagged` have none @param {number} flagged */
export function progressText(verdicts, left, flagged) {
  if (!verdicts.length) return "";
  const outliers = verdicts.filter((verdict) => verdict === "outlier").length;
  const fine = verdicts.length - outliers;
  const rest = left ? `${whole(left)} flagged to go` : flagged ? "no flagged row is left" : "";
  return [count(outliers, "outlier"), `${whole(fine)} fine`, rest].filter(Boolean).join(" · ");
}

export class List {
  page = NONE;
  options = el("ul", { role: "listbox", tabindex: 0, "aria-label": "Ranked rows" });
  #empty = el("p", { class: "empty" });
  #range = el("span");
  #progress = el("span", { class: "progress", role: "status" });

  /** @param {(row: number) => void} choose @param {(place: number) => void} turnTo */
  constructor(choose, turnTo) {
    this.choose = choose;
    this.earlier = button("Earlier rows", "‹", () => turnTo(this.page.start - 1));
    this.later = button("Later rows", "›", () => turnTo(this.page.start + this.page.items.length));
    this.element = el(
      "div",
      { class: "list" },
      this.#empty,
      this.options,
      el("footer", {}, this.#progress, this.#range, this.earlier, this.later),
    );
  }

  focus() {
    this.options.focus({ preventScroll: true });
  }

  /** A row's place on this page, or -1. @param {number} row */
  find(row) {
    return this.page.items.findIndex((item) => item.row === row);
  }

  /** @param {Parameters<typeof progressText>} progress */
  report(...progress) {
    write(this.#progress, progressText(...progress));
  }

  /** @param {Page | null} page which is null while there are no ranks */
  fill(page) {
    this.page = page ?? NONE;
    const { items, start, total, unflagged } = this.page;
    if (!page) write(this.#progress, "");
    const options = items.map((item, i) => this.#option(item, start + i));
    if (unflagged > 0) options[unflagged - start]?.classList.add("first-unflagged");
    this.options.replaceChildren(...options);
    write(this.#empty, total || !page ? "" : "No row matches.");
    write(this.#range, total ? `${whole(start + 1)}–${whole(start + items.length)} of ${whole(total)}` : "");
    this.earlier.disabled = start === 0;
    this.later.disabled = start + items.length >= total;
    if (this.element.querySelector(":disabled:focus")) this.focus();
  }

  /** @param {number} chosen @param {(row: number) => Verdict} verdictOf */
  show(chosen, verdictOf) {
    this.options.removeAttribute("aria-activedescendant");
    this.page.items.forEach(({ row }, i) => {
      const option = /** @type {HTMLElement} */ (this.options.children[i]);
      option.dataset.verdict = verdictOf(row);
      write(/** @type {Element} */ (option.lastChild), option.dataset.verdict);
      option.setAttribute("aria-selected", String(row === chosen));
      if (row === chosen) this.#reveal(option);
    });
  }

  /** Scrolls the list alone, and keeps the next row in sight. @param {HTMLElement} option */
  #reveal({ id, offsetTop, offsetHeight }) {
    const { options } = this;
    options.setAttribute("aria-activedescendant", id);
    const least = offsetTop + 1.6 * offsetHeight - options.clientHeight;
    options.scrollTop = Math.min(Math.max(options.scrollTop, least), offsetTop - 0.5 * offsetHeight);
  }

  /** @param {Heading} item @param {number} place */
  #option(item, place) {
    const { row, rank, flagged, reason, image, facts } = item;
    const words = reason ? reasonParts(reason) : [facts.join(" · ")];
    return el(
      "li",
      {
        id: `row-${row}`,
        role: "option",
        class: flagged ? "flagged" : "",
        "aria-posinset": place + 1,
        "aria-setsize": this.page.total,
        onclick: () => this.choose(row),
      },
      el(
        "span",
        { class: "rank", title: `Rank ${whole(rank)}, ${flagged ? "" : "not "}flagged` },
        whole(rank),
      ),
      image && el("img", { src: image, alt: "" }),
      el("div", {}, el("span", { class: "name" }, title(item)), el("p", {}, ...words)),
      el("span", { class: "verdict" }),
    );
  }
}
