// Stands where the panels will be while their t-SNE is made, and shows the points on their way.
import { el, surface, write } from "./dom.js";
import { groupEntries, legendItems } from "./legend.js";
import { drawRings, paintPoints, pointRadius } from "./marks.js";
import { floats, Latest, octets } from "./requests.js";

/** @import { Answer, Host, Query } from "./mount.js" */
/** @import { Groups } from "./legend.js" */
/** @import { Theme } from "./theme.js" */

/**
 * What `settling_data` in kicviz/view/settling.py makes.
 * @typedef {{ query: Query, labels: string[], columns: number }} SettlingData
 */

const ASK_EVERY_MS = 600;
const PAINTS_PER_ANSWER = 6; // More would take the processor from a t-SNE on the same machine.
const VIEW = [0, 0, 1];

export default class Settling {
  data = /** @type {SettlingData} */ ({});
  theme = /** @type {Theme} */ ({});
  /** @type {HTMLCanvasElement[]} */
  #canvases = [];
  #layer = el("canvas");
  /** The points as painted, and then each panel's top k. @type {Float32Array[]} */
  #shown = [];
  /** @type {{ groups: Uint8Array, legend: Groups } | null} */
  #colours = null;
  #timer = 0;
  #requests;

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.status = el("b");
    this.bar = el("progress", { max: 1, "aria-label": "The map" });
    this.grid = el("div", { class: "panels" });
    this.legend = el("div", { class: "legend" });
    const hint = el("span", {}, "The sliders and level sets will appear when it is finished.");
    const header = el("header", {}, this.status, this.bar, hint);
    root.append(header, this.grid, el("div", { class: "tools" }, this.legend));
    this.#requests = new Latest(host.ask, "draft", (answer) => this.#receive(answer));
  }

  /** @param {SettlingData} data @param {Theme} theme */
  update(data, theme) {
    if (String(data.labels) !== String(this.data.labels)) this.#build(data);
    Object.assign(this, { data, theme });
    this.destroy();
    this.#requests.ask({ ...data.query, groups: "" });
  }

  destroy() {
    clearTimeout(this.#timer);
    this.#requests.abort();
  }

  /** @param {SettlingData} data */
  #build({ labels, columns }) {
    this.#canvases = labels.map(() => el("canvas", { role: "img", "aria-label": "The map, unfinished" }));
    const figures = labels.map((label, i) => {
      const plot = el("div", { class: "plot" }, this.#canvases[i]);
      return el("figure", {}, el("figcaption", {}, el("b", {}, label)), plot);
    });
    this.grid.replaceChildren(...figures);
    this.root.style.setProperty("--columns", String(columns));
    this.root.dataset.count = String(labels.length);
  }

  /** @param {Answer} answer */
  #receive({ error, places, done, groups, legend }) {
    if (groups) {
      this.#colours = { groups: octets(groups), legend };
      this.legend.replaceChildren(
        ...legendItems([...groupEntries(legend), ["ring", this.theme.ink, "top k"]]),
      );
    }
    if (!error) {
      write(this.status, `The t-SNE map is settling… ${Math.round(100 * done)}%`);
      this.bar.value = done;
    }
    this.#glide(error ? this.#shown : places.map(floats), PAINTS_PER_ANSWER);
  }

  /** Moves to `target` in so many steps, and then asks again. @param {Float32Array[]} target @param {number} steps */
  #glide(target, steps) {
    if (!steps)
      return this.#requests.ask(this.#colours ? this.data.query : { ...this.data.query, groups: "" });
    this.#shown = target.map((to, set) => {
      const from = this.#shown[set]?.length === to.length ? this.#shown[set] : to;
      return to.map((value, i) => from[i] + (value - from[i]) / steps);
    });
    this.#paint();
    this.#timer = setTimeout(() => this.#glide(target, steps - 1), ASK_EVERY_MS / PAINTS_PER_ANSWER);
  }

  #paint() {
    const side = this.#canvases[0].clientWidth;
    if (!side || !this.#colours) return;
    const [[xy, ...tops], { groups, legend }] = [this.#shown, this.#colours];
    const ratio = Math.min(devicePixelRatio, 2);
    const placing = { view: VIEW, side, radius: pointRadius(groups.length, side) };
    paintPoints(this.#layer, { ...placing, xy, groups, colours: legend.colours, ratio });
    this.#canvases.forEach((canvas, i) => {
      const context = surface(canvas, this.#layer.width);
      context.drawImage(this.#layer, 0, 0);
      context.scale(ratio, ratio);
      drawRings(context, tops[i] ?? [], {
        ...placing,
        radius: side / 130,
        colour: this.theme.ink,
        width: 1.5,
      });
    });
  }
}
