// Going through Review's list: the keys, the verdicts' buttons, and undo.
import { el } from "./dom.js";
import { control } from "./menu.js";

/** @import Review from "./review.js" */

/** @typedef {"outlier" | "fine" | ""} Verdict */

const ROWS_AT_ONCE = 4000; // A request has a limit on its length.

const HINTS = [
  ["↑ ↓", "move"],
  ["O", "outlier"],
  ["F", "fine"],
  ["U", "undo"],
  ["/", "search"],
];

export class Marking {
  /** Whether the person has moved or marked yet. */
  used = false;
  hint = el("span", { class: "keys" }, ...HINTS.flatMap(([key, does]) => [el("kbd", {}, key), does]));
  /** As the last list had them, and any since. @type {Map<number, Verdict>} */
  verdicts = new Map();
  saving = false;
  /** The rows that have been passed. New marks rank only the others again. @type {number[]} */
  pinned = [];
  /** @type {{ before: [number, Verdict][], pinned: number[], row: number }[]} */
  #history = [];
  /** Keys that came while the list was on its way, on which their row depends. @type {(() => void)[]} */
  #waiting = [];

  /** @param {Review} review */
  constructor(review) {
    this.review = review;
    /** @param {Verdict} verdict */
    const toggle = (verdict) => () =>
      this.#inTurn(() => this.#mark([review.row], this.verdictOf(review.row) === verdict ? "" : verdict));
    this.outlier = control("Outlier", toggle("outlier"), "O");
    this.fine = control("Fine", toggle("fine"), "F");
    this.back = control("Undo", () => this.#inTurn(() => this.#undo()), "U");
    this.outlier.classList.add("outlier");
    this.fine.classList.add("fine");
    review.why.actions.append(this.outlier, this.fine, this.back);
  }

  /** Another table has come. */
  reset() {
    this.verdicts.clear();
    this.#history = [];
  }

  /** @param {number} row @returns {Verdict} */
  verdictOf(row) {
    return this.verdicts.get(row) ?? "";
  }

  unpin() {
    this.pinned = [];
    this.#waiting = [];
    for (const step of this.#history) step.pinned = [];
  }

  show() {
    const verdict = this.verdictOf(this.review.row);
    this.outlier.setAttribute("aria-pressed", String(verdict === "outlier"));
    this.fine.setAttribute("aria-pressed", String(verdict === "fine"));
    // A disabled button would lose the focus, and with it the keys.
    this.back.setAttribute("aria-disabled", String(!this.#history.length));
  }

  /** The list has come, or has failed. @param {boolean} came */
  resume(came) {
    if (!came) this.#waiting = [];
    while (this.#waiting.length && !this.saving && !this.review.requests.busy) this.#waiting.shift()?.();
  }

  /** @param {Verdict} verdict */
  markGroup(verdict) {
    this.#inTurn(() => this.#mark(this.review.overview.group?.rows ?? [], verdict));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { filters, list } = this.review;
    const { key, target } = event;
    if (target === filters.search && ["Enter", "ArrowDown", "Escape"].includes(key)) {
      filters.flush();
      list.focus();
      if (key !== "Escape") event.preventDefault();
      return;
    }
    const typing = target instanceof HTMLSelectElement || target instanceof HTMLInputElement;
    if (typing && (!(target.type === "range") || key.length > 1)) return;
    const action = this.#action(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  /** @param {KeyboardEvent} event */
  #action({ key, shiftKey, ctrlKey, metaKey, altKey, repeat }) {
    const { review } = this;
    const name = key.toLowerCase();
    /** A key that is held down acts once. @param {() => void} act */
    const once = (act) => () => repeat || this.#inTurn(act);
    if (ctrlKey || metaKey || altKey)
      return name === "z" && !shiftKey && !altKey ? once(() => this.#undo()) : null;
    const step = { arrowdown: 1, j: 1, arrowup: -1, k: -1, pagedown: 10, pageup: -10, home: -Infinity }[name];
    if (step) return () => (repeat && review.requests.busy) || this.#inTurn(() => this.#move(step));
    if (name === "/") return () => review.filters.search.select();
    if (name === "u") return once(() => this.#undo());
    if (name === "delete" || name === "backspace") return once(() => this.#mark([review.row], ""));
    if (name !== "o" && name !== "f") return null;
    return once(() =>
      this.#mark(
        (shiftKey && review.overview.group?.rows) || [review.row],
        name === "o" ? "outlier" : "fine",
      ),
    );
  }

  /** @param {() => void} act */
  #inTurn(act) {
    this.used = true;
    if (!this.review.summary) return;
    this.#waiting.push(act);
    this.resume(true);
  }

  /** @param {number} step */
  #move(step) {
    const { review } = this;
    const { items, start, total } = review.list.page;
    if (!total) return;
    const place = Math.min(Math.max(start + review.list.find(review.row) + step, 0), total - 1);
    if (items[place - start]) review.choose(items[place - start].row);
    else review.load({ place: String(place) });
  }

  /** Moves on, unless the verdict is taken away. @param {number[]} rows @param {Verdict} verdict */
  #mark(rows, verdict) {
    const { review } = this;
    const { row, list } = review;
    if (!rows[0]) return;
    this.#history.push({ before: rows.map((own) => [own, this.verdictOf(own)]), pinned: this.pinned, row });
    const { before, items } = list.page;
    const passed = items.slice(0, list.find(row) + 1).map((item) => item.row);
    // Going back to change a verdict leaves the later ones in their places.
    if (before && before.length + passed.length > this.pinned.length) this.pinned = [...before, ...passed];
    this.#save(
      rows.map((own) => [own, verdict]),
      { [verdict ? "after" : "row"]: String(row) },
    );
  }

  #undo() {
    const step = this.#history.pop();
    if (!step) return;
    this.pinned = step.pinned;
    this.#save(step.before, { row: String(step.row) });
  }

  /**
   * Shows verdicts at once, and takes them back if they cannot be kept. The request is never given up.
   * @param {[number, Verdict][]} verdicts
   * @param {Record<string, string>} next which row to choose then
   */
  async #save(verdicts, next) {
    const { review } = this;
    const [before, { query }] = [new Map(this.verdicts), review];
    for (const [row, verdict] of verdicts) this.verdicts.set(row, verdict);
    this.saving = true;
    review.show();
    let error;
    for (const verdict of ["outlier", "fine", ""]) {
      const rows = verdicts.flatMap(([row, own]) => (own === verdict ? [row] : []));
      while (rows.length && !error) {
        const asked = { ...query, verdict, rows: rows.splice(0, ROWS_AT_ONCE).join() };
        const answer = review.host.ask("mark", asked, new AbortController().signal);
        error = (await answer.catch(() => ({ error: "The server cannot be reached." }))).error;
      }
    }
    this.saving = false;
    if (error) {
      [this.verdicts, this.#waiting] = [before, []];
      review.warn(`The mark was not kept. ${error}`);
    } else review.load(next);
    review.show();
  }
}
