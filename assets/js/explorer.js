// Sliders over linked panels. While a gesture lasts the state is this view's own; when it ends the
// state is sent to the host.
import { gutters } from "./axes.js";
import { el, Layer, same } from "./dom.js";
import { nearest, tidy, zoomed } from "./geometry.js";
import { listen } from "./gestures.js";
import { Idle } from "./idle.js";
import { paintPoints, pointRadius } from "./marks.js";
import { Panel, topOf } from "./panel.js";
import { savePicture } from "./picture.js";
import { PointLoader, whereIs } from "./points.js";
import { spell } from "./requests.js";
import { Slider } from "./sliders.js";
import { SCORE } from "./state.js";
import { Tools } from "./tools.js";
import { Tooltip } from "./tooltip.js";

/** @import { Square } from "./geometry.js" */
/** @import { Host } from "./mount.js" */
/** @import { ExplorerData, State } from "./state.js" */
/** @import { Theme } from "./theme.js" */

const REPORT_AFTER_MS = 300;

export default class Explorer {
  data = /** @type {ExplorerData} */ ({});
  state = /** @type {State} */ ({});
  theme = /** @type {Theme} */ ({});
  /** @type {Panel[]} */
  panels = [];
  /** @type {Slider[]} */
  sliders = [];
  #loader;
  #idle;
  #layer = new Layer();
  #tooltip;
  /** @type {WeakMap<object, number[]>} */
  #spans = new WeakMap();
  #preview = false;
  #unreported = false;
  #reports = 0;
  #timers = { report: 0, refresh: 0, redraw: 0 };

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.host = host;
    this.#idle = new Idle(host.ask);
    this.#tooltip = new Tooltip(host.ask);
    this.#loader = new PointLoader(host.ask, (error) => {
      if (error) for (const panel of this.panels) panel.message.textContent = error;
      this.#redraw();
    });
    this.tools = new Tools(this);
    this.sliderBar = el("div", { class: "sliders" });
    this.grid = el("div", { class: "panels" });
    root.append(this.sliderBar, this.grid, this.tools.element, this.#tooltip.element);
    this.resizes = new ResizeObserver(() => this.#redraw());
    this.resizes.observe(this.grid);
  }

  /** @param {ExplorerData} data @param {Theme} theme */
  update(data, theme) {
    const old = this.data;
    Object.assign(this, { data, theme });
    const newScene = data.scene !== old.scene;
    // A host that has counted events and then has no count has started afresh.
    const lost = data.seen === null && old.seen ? this.#reports : 0;
    // A rerun may describe a moment before the latest gesture; that must not undo it.
    if (newScene || (!this.#unreported && (data.seen ?? lost) >= this.#reports)) {
      this.stopSweeps();
      clearTimeout(this.#timers.report);
      this.state = data.state;
      this.#unreported = this.#preview = false;
      this.#reports = data.seen ?? 0;
    }
    if (newScene || !same(data.sliders, old.sliders)) {
      this.sliders = data.sliders.map((spec) => new Slider(spec, this));
      this.sliderBar.replaceChildren(...this.sliders.map((slider) => slider.element));
    }
    if (newScene || !same(data.panels, old.panels)) this.#buildPanels(newScene);
    this.#loader.retry();
    for (const panel of this.panels) panel.frames.retry();
    this.#refresh();
    if (data.pictures > old.pictures && this.points) savePicture(this);
  }

  destroy() {
    this.stopSweeps();
    this.resizes.disconnect();
    clearTimeout(this.#timers.report);
    clearTimeout(this.#timers.refresh);
    cancelAnimationFrame(this.#timers.redraw);
    this.#loader.close();
    this.#idle.at(null);
    for (const panel of this.panels) panel.frames.close();
  }

  get view() {
    return this.state.view.length ? this.state.view : this.data.home;
  }

  get busy() {
    return this.panels.some((panel) => panel.frames.busy);
  }

  get points() {
    return this.#loader.points;
  }

  /** A step of a gesture. @param {Partial<State>} changes */
  move(changes, { preview = true } = {}) {
    this.state = { ...this.state, ...changes };
    this.#preview = preview;
    this.#unreported = true;
    clearTimeout(this.#timers.report);
    this.#refreshSoon();
  }

  // The end of a gesture.
  settle() {
    if (!this.#unreported) return;
    this.#preview = false;
    this.#refreshSoon();
    clearTimeout(this.#timers.report);
    this.#timers.report = setTimeout(() => {
      this.#unreported = false;
      this.host.send({ count: ++this.#reports, state: this.state });
    }, REPORT_AFTER_MS);
  }

  /** @param {Square} view */
  look(view) {
    this.move({ view: tidy(view, view) });
  }

  /**
   * Scales the view by `factor` about a point, or resets it if there is no factor.
   * @param {number | null} factor
   */
  zoom(factor, about = this.view) {
    this.stopSweeps();
    if (factor) this.look(zoomed(this.view, factor, about, this.data.home));
    else this.move({ view: [] });
    this.hover(null);
    this.settle();
  }

  stopSweeps() {
    const playing = this.sliders.filter((slider) => slider.playing);
    for (const slider of playing) slider.stop();
    if (playing.length) this.settle();
  }

  /**
   * The row under the pointer. The top k come first, since they are what people aim at.
   * @param {Panel} panel
   * @param {number[]} at
   * @param {number} reach
   */
  rowAt(panel, at, reach) {
    const top = panel.frame && topOf(panel.frame, this.state.k);
    for (const points of [top, this.points]) {
      const i = points ? nearest(points.xy, at, points === top ? 0.6 * reach : reach) : -1;
      if (points && i >= 0) return { row: points.rows[i], at: [points.xy[2 * i], points.xy[2 * i + 1]] };
    }
    return null;
  }

  /** @param {{ row: number, at: number[] } | null} found @param {MouseEvent} [event] */
  hover(found, event) {
    for (const panel of this.panels) panel.point(found?.at, this.view, panel.canvas.clientWidth);
    this.root.classList.toggle("on-row", Boolean(found));
    if (!found || !event) return this.#tooltip.hide();
    this.#tooltip.show({ ...this.#allFits(), ...this.#query(["colour"], { rows: found.row }) }, event);
  }

  paint(side = this.panels[0].canvas.clientWidth, ratio = Math.min(devicePixelRatio, 2)) {
    const { points, state, theme, view, data } = this;
    if (!points || !side) return;
    const radius = pointRadius(
      points.groups.length / Math.max(data.breadth, 0.2),
      side,
      data.home[2] / view[2],
    );
    const key = JSON.stringify([view, side, ratio, state.lasso]);
    if (this.#layer.stale(points.xy, key)) {
      const options = { colours: points.legend.colours, lasso: state.lasso, view, side, ratio, radius };
      paintPoints(this.#layer.canvas, { ...points, ...options });
    }
    const sets = [points, ...this.panels.flatMap((panel) => panel.frame?.leaders ?? [])];
    const selected = (state.rows ?? []).flatMap((row) => whereIs(row, sets));
    const layer = this.#layer.canvas;
    const stage = { points, state, theme, view, side, ratio, radius, layer, selected };
    for (const panel of this.panels) panel.draw(stage, this.#span(panel));
    this.tools.show(stage);
  }

  /**
   * The levels of all panels that share this one's colours. One that a gesture leaves alone keeps
   * its own until the gesture ends, which spares painting it again at each step.
   * @param {Panel} panel
   */
  #span({ spec, frame }) {
    const last = frame && this.#spans.get(frame);
    if (last && this.#preview) return last;
    const sharing = this.panels.filter((other) => other.spec.scale === spec.scale);
    const ends = sharing.flatMap((other) => other.frame?.span ?? []);
    const span = [Math.min(...ends), Math.max(...ends)];
    if (frame) this.#spans.set(frame, span);
    return span;
  }

  /** @param {boolean} afresh */
  #buildPanels(afresh) {
    const old = this.panels;
    this.panels = this.data.panels.map((spec) => {
      const kept = !afresh && old.find((panel) => same(panel.spec, spec));
      const panel = kept || new Panel(spec, this.host.ask, () => this.#redraw());
      if (!kept) listen(panel, this);
      return panel;
    });
    for (const panel of old) if (!this.panels.includes(panel)) panel.frames.close();
    const room = gutters(this.data.axes);
    for (const panel of this.panels) panel.framed.makeRoom(room);
    this.root.style.setProperty("--gutter", `${room[0]}px`);
    this.grid.replaceChildren(...this.panels.map((panel) => panel.element));
    this.root.style.setProperty("--columns", String(this.data.columns));
    this.root.dataset.count = String(this.panels.length);
  }

  /** The named parts of the state, as a query. @param {string[]} names @param {object} [extra] */
  #query(names, extra) {
    const parts = Object.fromEntries(names.map((name) => [name, this.state[name]]));
    return spell({ scene: this.data.scene, ...parts, ...extra });
  }

  // The query that names every panel and its settings.
  #allFits() {
    const names = this.panels.flatMap(({ spec }) => spec.follows);
    return this.#query(names, { panels: this.panels.map(({ spec }) => spec.name) });
  }

  // One key press is both a step and the end of a gesture; waiting a moment spares its preview.
  #refreshSoon() {
    this.#timers.refresh ||= setTimeout(() => {
      this.#timers.refresh = 0;
      this.#refresh();
    });
  }

  #refresh() {
    this.#loader.want(this.#query(["colour", "view", "rows"]), this.#preview);
    const colour = this.state.colour === SCORE ? SCORE : "";
    const picture = this.#query(this.data.onMap ? ["view"] : ["view", "k"], { colour });
    for (const panel of this.panels) {
      const { name, follows } = panel.spec;
      const fit = this.#query(follows, { panel: name });
      panel.frames.want(fit, picture, this.#preview);
      if (panel.frames.busy) panel.element.dataset.status = "busy";
    }
    const used = new Set(["k", ...this.panels.flatMap(({ spec }) => spec.follows)]);
    for (const slider of this.sliders) slider.show(this.state[slider.spec.name], used.has(slider.spec.name));
    this.#redraw();
  }

  #redraw() {
    this.#timers.redraw ||= requestAnimationFrame(() => {
      this.#timers.redraw = 0;
      if (this.panels.length) this.paint();
      this.#idle.at(this.busy || this.#preview ? null : this.#allFits());
    });
  }
}
