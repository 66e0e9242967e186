// What the lessons' views share: a state that follows each gesture, the one question that it asks,
// and the sliders and words under the picture. The host hears of the state when a gesture ends.
import { el, same, write } from "./dom.js";
import { legendItems } from "./legend.js";
import { Latest, spell } from "./requests.js";
import { Slider } from "./sliders.js";

/** @import { Entry } from "./legend.js" */
/** @import { Answer, Host } from "./mount.js" */
/** @import { SliderSpec } from "./sliders.js" */
/** @import { Theme } from "./theme.js" */

/**
 * What `Play.data` in kicviz/view/lessons/play.py makes.
 * @typedef {object} LiveData
 * @property {string} scene
 * @property {string} question
 * @property {string[]} asks The parts of the state that the question is told.
 * @property {SliderSpec[]} sliders
 * @property {Record<string, any>} state
 * @property {number | null} seen
 */

const REPORT_AFTER_MS = 300;
const MOST_KEPT = 80;

/** A view extends this, puts its pictures in `stage`, and has a `draw`. */
export class Live {
  data = /** @type {LiveData} */ ({});
  /** @type {Record<string, any>} */
  state = {};
  theme = /** @type {Theme} */ ({});
  /** The answer on screen, which may lag behind the state. @type {Answer | null} */
  answer = null;
  /** @type {Slider[]} */
  sliders = [];
  stage = el("div", { class: "stage" });
  /** For buttons, beside the sliders. */
  actions = el("div", { class: "buttons" });
  #legend = el("div", { class: "legend" });
  #readout = el("p", { class: "readout" });
  #notes = el("p", { class: "notes", role: "status" });
  #controls = el("div", { class: "controls" });
  /** @type {Map<string, Answer>} */
  #kept = new Map();
  /** @type {Latest | null} */
  #requests = null;
  #resizes = new ResizeObserver(() => this.redraw());
  /** @type {Record<string, unknown>} */
  #written = {};
  #wanted = "";
  #shown = "";
  #error = "";
  #unreported = false;
  #reports = 0;
  #timers = { report: 0, redraw: 0 };

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.host = host;
    root.classList.add("lesson");
    const parts = [this.stage, this.#legend, this.#readout, this.#controls, this.#notes];
    this.element = el("div", { class: "panel", "data-status": "busy" }, ...parts);
    root.append(this.element);
    this.#resizes.observe(this.stage);
  }

  /** Paints `answer` and the state. @param {Answer} _answer */
  draw(_answer) {}

  /** @param {LiveData} data @param {Theme} theme */
  update(data, theme) {
    const old = this.data;
    Object.assign(this, { data, theme });
    // A host that has counted events and then has no count has started afresh.
    const lost = data.seen === null && old.seen ? this.#reports : 0;
    // A rerun may describe a moment before the latest gesture; that must not undo it.
    if (!this.#unreported && (data.seen ?? lost) >= this.#reports) {
      this.state = data.state;
      this.#reports = data.seen ?? 0;
    }
    if (!same(data.sliders, old.sliders)) {
      this.sliders = data.sliders.map((spec) => new Slider(spec, this));
      this.#controls.replaceChildren(...this.sliders.map((slider) => slider.element), this.actions);
    }
    this.element.dataset.panel = data.question;
    this.#requests ??= new Latest(this.host.ask, data.question, (answer, query) => {
      this.#show(JSON.stringify(query), answer);
    });
    if (this.#error) this.#wanted = "";
    this.#refresh();
  }

  destroy() {
    for (const slider of this.sliders) slider.stop();
    this.#resizes.disconnect();
    this.#requests?.abort();
    clearTimeout(this.#timers.report);
    cancelAnimationFrame(this.#timers.redraw);
  }

  get busy() {
    return this.#shown !== this.#wanted;
  }

  /** A step of a gesture. @param {Record<string, unknown>} changes */
  move(changes) {
    this.state = { ...this.state, ...changes };
    this.#unreported = true;
    clearTimeout(this.#timers.report);
    this.#refresh();
  }

  // The end of a gesture.
  settle() {
    if (!this.#unreported) return;
    clearTimeout(this.#timers.report);
    this.#timers.report = setTimeout(() => {
      this.#unreported = false;
      this.host.send({ count: ++this.#reports, state: this.state });
    }, REPORT_AFTER_MS);
  }

  /** A whole gesture, such as a click. @param {Record<string, unknown>} changes */
  set(changes) {
    this.stopSweeps();
    this.move(changes);
    this.settle();
  }

  stopSweeps() {
    const playing = this.sliders.filter((slider) => slider.playing);
    for (const slider of playing) slider.stop();
    if (playing.length) this.settle();
  }

  /** The line under the picture, in which text between asterisks is bold. @param {string} text */
  say(text) {
    if (!this.#changed("readout", text)) return;
    this.#readout.replaceChildren(...text.split("*").map((part, i) => (i % 2 ? el("b", {}, part) : part)));
  }

  /** The legend. @param {Entry[]} entries */
  explain(entries) {
    if (this.#changed("legend", entries)) this.#legend.replaceChildren(...legendItems(entries));
  }

  redraw() {
    this.#timers.redraw ||= requestAnimationFrame(() => {
      this.#timers.redraw = 0;
      if (this.answer && this.stage.clientWidth) this.draw(this.answer);
      write(this.#notes, this.#error || (this.answer?.notes ?? []).join(" "));
      this.element.dataset.status = this.busy ? "busy" : this.#error ? "error" : "ready";
    });
  }

  /** @param {string} part @param {unknown} value */
  #changed(part, value) {
    const changed = !same(this.#written[part], value);
    this.#written[part] = value;
    return changed;
  }

  #refresh() {
    const { scene, asks } = this.data;
    const query = spell({ scene, ...Object.fromEntries(asks.map((name) => [name, this.state[name]])) });
    const text = JSON.stringify(query);
    if (text !== this.#wanted) {
      this.#wanted = text;
      const kept = this.#kept.get(text);
      if (kept) this.#show(text, kept);
      else this.#requests?.ask(query);
    }
    if (this.busy) this.element.dataset.status = "busy";
    for (const slider of this.sliders) slider.show(this.state[slider.spec.name], true);
    this.redraw();
  }

  /** @param {string} text @param {Answer} answer */
  #show(text, answer) {
    if (!answer.error) this.#kept.set(text, answer);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete([...this.#kept.keys()][0]);
    if (!this.busy && text !== this.#wanted) return; // A kept answer has overtaken it.
    this.#shown = text;
    this.#error = answer.error ?? "";
    if (!answer.error) this.answer = answer;
    this.redraw();
  }
}
