// The picture that shows one row's fault: two columns, their level sets, and a key.
import { el, write } from "./dom.js";
import { PairPicture } from "./pair.js";
import { Latest, octets } from "./requests.js";

/** @import { Groups } from "./legend.js" */
/** @import { Answer, Host, Query } from "./mount.js" */
/** @import { Emphasis, PairData, Spot } from "./pair.js" */
/** @import { Theme } from "./theme.js" */

const MOST_HELD = 12;

/** Whether a row's bit is clear. @param {string} bits packed by kicviz/view/fault.py */
export function greyBy(bits) {
  const bytes = octets(bits);
  return (/** @type {number} */ row) => !((bytes[row >> 3] >> (row & 7)) & 1);
}

/** What the marks and colours mean. @param {Groups} legend @param {Spot | undefined} spot @param {Theme} theme */
export function faultKey({ title, names, colours }, spot, { selected, ink, cut }) {
  /** @param {string} shape @param {string} colour @param {string} text */
  const entry = (shape, colour, text) =>
    el("span", {}, el("i", { class: shape, style: `color: ${colour}` }), text);
  return [
    entry("ring chosen", selected, "this row"),
    spot?.expected ? entry("diamond", selected, "expected") : "",
    entry("ring", ink, "flagged"),
    entry("line", cut, "boundary of the ordinary rows"),
    ...names.map((name, i) => entry("dot", colours[i], i ? name : `${title}: ${name}`)),
  ];
}

export class Fault {
  /** Many rows share a picture, so the latest few are not sent again. @type {Map<string, PairData>} */
  #held = new Map();
  /** @type {{ data: PairData, emphasis: Emphasis, bits: string | null } | null} */
  #shown = null;
  /** @type {Theme | null} */
  #theme = null;
  #wanted = "";
  #key = el("div", { class: "legend" });
  #notes = el("p", { class: "notes" });

  /** @param {Host} host */
  constructor(host) {
    this.picture = new PairPicture((row) => host.send(row));
    this.requests = new Latest(host.ask, "fault", (answer, { held: _, ...query }) =>
      this.#take(answer, query),
    );
    this.element = el("figure", { class: "fault" }, this.picture.element, this.#key, this.#notes);
  }

  /** @param {Query} query @param {Theme} theme */
  show(query, theme) {
    const restyled = theme.dark !== this.#theme?.dark;
    this.#theme = theme;
    if (restyled) this.#draw();
    if (JSON.stringify(query) !== this.#wanted) this.#ask(query);
  }

  destroy() {
    this.requests.abort();
    this.picture.destroy();
  }

  /** @param {Query} query */
  #ask(query) {
    this.#wanted = JSON.stringify(query);
    this.element.dataset.status = "busy";
    this.requests.ask({ ...query, held: [...this.#held.keys()].join() });
  }

  /** @param {Answer} answer @param {Query} query */
  #take({ error, failed, id, picture, spot, shown, notes }, query) {
    if (picture) this.#held.set(id, picture);
    if (this.#held.size > MOST_HELD) this.#held.delete([...this.#held.keys()][0]);
    if (JSON.stringify(query) !== this.#wanted) return;
    const data = this.#held.get(id);
    if (!data && !error) return this.#ask(query);
    if (failed) this.#wanted = "";
    this.element.dataset.status = error ? "error" : "ready";
    write(this.#notes, error ?? notes.join(" "));
    const grey = shown === this.#shown?.bits ? this.#shown?.emphasis.grey : shown ? greyBy(shown) : undefined;
    this.#shown = data ? { data, emphasis: { spot, grey }, bits: shown } : null;
    this.#draw();
  }

  #draw() {
    if (!this.#shown || !this.#theme) return;
    const { data, emphasis } = this.#shown;
    this.#key.replaceChildren(...faultKey(data.legend, emphasis.spot, this.#theme));
    this.picture.show(data, this.#theme, emphasis);
  }
}
