// Review: a ranked list of findings, the chosen row beside it, and a person's verdicts.
import { el, same, write } from "./dom.js";
import { Filters } from "./filters.js";
import { List } from "./list.js";
import { Marking } from "./marking.js";
import { count } from "./menu.js";
import { Overview } from "./overview.js";
import { Latest, octets, spell } from "./requests.js";
import { Bar } from "./reviewbar.js";
import Why from "./why.js";

/** @import { Answer, Host, Query } from "./mount.js" */
/** @import { Theme } from "./theme.js" */

/**
 * What `review_data` in kicviz/view/review.py makes.
 * @typedef {object} ReviewData
 * @property {string} scene
 * @property {Query} state The link's parameters.
 * @property {string | null} seen
 * @property {[string, string][]} sources
 * @property {string} source
 * @property {boolean} own
 * @property {string} credit
 * @property {number} rows
 * @property {boolean} images
 * @property {string[]} columns
 * @property {string} noValues
 * @property {number[]} strictness The least, the most and the usual.
 * @property {string} brought
 * @property {string} detector
 */

/** @typedef {{ headline: string, aside: string, flagged: number, notes: string[], disclosure: string }} Summary */

// The link is written once the person has paused, since a host may run a whole page for it.
const PAUSE_MS = 600;

/** The parameters that say how rows are judged, and those that narrow the list. @param {Query} state */
function parts({ q, filters, group, row, ...approach }) {
  return { approach, narrowed: spell({ q, filters, group }), row: Number(row ?? 0) };
}

export default class Review {
  /** @type {Query} */
  state = {};
  /** @type {Summary | null} */
  summary = null;
  /** @type {{ data: ReviewData, theme: Theme } | null} */
  #given = null;
  /** @type {string | null} */
  #sent = null;
  #timer = 0;
  #judged = "";
  #problem = el("p", { class: "problem", role: "alert" });
  #credit = el("span");

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.host = host;
    const change = (/** @type {Query} */ changes) => this.change(changes);
    const pick = (/** @type {unknown} */ row) => this.choose(Number(row));
    this.requests = new Latest(host.ask, "findings", (answer) => this.#take(answer));
    this.downloads = new Latest(host.ask, "download", (answer) => this.#save(answer));
    this.bar = new Bar({
      change,
      open: (source) => this.#send({ source }),
      go: (page) => this.#send({ page, k: this.summary?.flagged, rows: this.overview.group?.rows }),
      download: (format) => {
        this.bar.exports.element.dataset.status = "busy";
        this.downloads.ask({ ...this.query, format });
      },
    });
    this.overview = new Overview(host.ask, change, (verdict) => this.marking.markGroup(verdict));
    this.filters = new Filters(host.ask, change);
    this.list = new List(pick, (place) => this.load({ place: String(place) }));
    this.why = new Why(el("section", { class: "why", "aria-label": "The chosen row" }), {
      ...host,
      send: pick,
    });
    this.marking = new Marking(this);
    root.append(
      el(
        "div",
        { class: "page", tabindex: -1, onkeydown: (event) => this.marking.press(event) },
        this.bar.element,
        this.overview.element,
        this.#problem,
        el("section", { class: "queue" }, this.filters.element, this.overview.whole, this.list.element),
        this.why.root,
        el("footer", { class: "foot" }, this.marking.hint, this.#credit),
      ),
    );
  }

  /** What is judged, and how. */
  get query() {
    return { scene: this.#given?.data.scene ?? "", ...parts(this.state).approach };
  }

  get row() {
    return parts(this.state).row;
  }

  /** @param {ReviewData} data @param {Theme} theme */
  update(data, theme) {
    const other = data.scene !== this.#given?.data.scene;
    // Data that answers an earlier event would take back what the person has done since.
    const current = !this.#timer && (data.seen === this.#sent || data.seen === null);
    const moved = current && !same(data.state, this.#given?.data.state) && !alike(data.state, this.state);
    this.#given = { data, theme };
    write(this.#credit, data.credit && `Data: ${data.credit}`);
    if (other) {
      this.marking.reset();
      clearTimeout(this.#timer);
      this.#timer = 0;
      this.list.focus();
    }
    if (other || moved) {
      this.state = data.state;
      this.#start();
    }
    this.show();
  }

  /** Another approach, search, filter or group: the list starts again. @param {Query} changes */
  change(changes) {
    const before = parts(this.state).approach;
    this.state = spell({ ...this.state, row: "", ...changes });
    if (!alike(before, parts(this.state).approach)) delete this.state.group;
    this.#start();
    this.#remember();
    this.show();
  }

  /** @param {number} row */
  choose(row) {
    this.state = { ...this.state, row: String(row) };
    if (this.requests.busy || this.list.find(row) < 0) this.load({ row: String(row) });
    this.#remember();
    this.show();
  }

  /** Asks for a page of the list. @param {Query} where its `row` or `place`, or the row that it comes `after` */
  load(where) {
    const pinned = this.marking.pinned.join();
    this.requests.ask({ ...this.query, ...parts(this.state).narrowed, pinned, ...where });
    this.root.dataset.status = "busy";
  }

  show() {
    if (!this.#given) return;
    const { data, theme } = this.#given;
    const { narrowed, row } = parts(this.state);
    const verdictOf = (/** @type {number} */ own) => this.marking.verdictOf(own);
    this.bar.show(data, this.state, this.summary);
    this.filters.show(data.scene, data.columns, this.state);
    this.overview.show(Number(narrowed.group ?? 0), verdictOf);
    this.list.show(row, verdictOf);
    this.marking.show();
    if (this.marking.saving) this.root.dataset.status = "busy";
    const ready = Boolean(this.summary);
    if (ready && row) {
      const heading = this.list.page.items[this.list.find(row)];
      this.why.update({ query: this.query, row, narrowed, heading, images: data.images }, theme);
    }
    this.why.root.hidden = !ready || (!row && !this.requests.busy);
  }

  /** @param {string} text */
  warn(text) {
    write(this.#problem, text);
    if (!this.requests.busy) this.root.dataset.status = text ? "error" : "ready";
  }

  destroy() {
    clearTimeout(this.#timer);
    for (const requests of [this.requests, this.downloads, this.overview.requests]) requests.abort();
    for (const part of [this.filters, this.why]) part.destroy();
  }

  #start() {
    this.marking.unpin();
    const { strictness: _, ...fit } = /** @type {Query} */ (this.query);
    if (JSON.stringify(fit) !== this.#judged) {
      this.#judged = JSON.stringify(fit);
      this.summary = null;
      this.requests.abort();
      this.list.fill(null);
      this.overview.say(`Checking ${count(this.#given?.data.rows ?? 0, "row")}…`);
      this.overview.clear();
    }
    this.load(spell({ row: this.state.row }));
  }

  /** @param {Answer} answer */
  #take({ error, chosen, page, verdicts, left, warning, summary }) {
    if (this.requests.busy) return; // A newer page is on its way.
    this.warn(error ?? warning ?? "");
    if (error && !this.summary) this.overview.say("");
    if (!error) {
      this.summary = summary;
      this.overview.say(summary.headline, summary.aside);
      this.overview.ask(this.query);
      this.list.fill(page);
      this.marking.verdicts = new Map(verdicts);
      this.list.report([...this.marking.verdicts.values()], left, summary.flagged);
      this.state = spell({ ...this.state, row: chosen || "" });
      if (this.#sent || this.#timer || this.marking.used) this.#remember();
    }
    this.show();
    // A control that has gone, such as a chip, took the focus and so the keys with it.
    if (document.activeElement === document.body) this.list.focus();
    this.marking.resume(!error);
  }

  #remember() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#send(), PAUSE_MS);
  }

  /** @param {object} wish other data, or another page */
  #send(wish = {}) {
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.#sent = String(Math.random());
    this.host.send({ id: this.#sent, state: this.state, ...wish });
  }

  /** @param {Answer} answer */
  #save({ error, name, bytes }) {
    if (!this.downloads.busy) this.bar.exports.element.dataset.status = "";
    this.warn(error ?? "");
    if (error) return;
    const href = URL.createObjectURL(new Blob([octets(bytes)]));
    el("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

/** Whether two queries are equal, in any order. @param {Query} a @param {Query} b */
const alike = (a, b) => same(Object.entries(a).sort(), Object.entries(b).sort());
