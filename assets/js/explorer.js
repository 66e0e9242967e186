// Sliders over linked panels. `state` holds what the URL holds. While a gesture lasts the state
// is this view's own; when it ends the state is sent to Streamlit, which writes the URL.
import { el, Layer } from "./dom.js";
import { bands } from "./field.js";
import { nearest, tidy } from "./geometry.js";
import { listen } from "./gestures.js";
import { paintPoints, pointRadius } from "./marks.js";
import { Panel } from "./panel.js";
import { savePicture } from "./picture.js";
import { ask, unpack } from "./server.js";
import { Slider } from "./sliders.js";
import { rgb } from "./theme.js";
import { Tools } from "./tools.js";
import { Tooltip } from "./tooltip.js";

const REPORT_AFTER_MS = 300;
const ZOOM_LIMITS = [1e-3, 16];

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export default class Explorer {
  data = {};
  panels = [];
  sliders = [];
  #loaded = null;
  #layer = new Layer();
  #tooltip = new Tooltip();
  #preview = false;
  #unreported = false;
  #reports = 0;
  #timers = {};

  constructor(root, send) {
    this.root = root;
    this.send = send;
    this.tools = new Tools(this);
    this.sliderBar = el("div", { class: "sliders" });
    this.grid = el("div", { class: "panels" });
    root.append(this.sliderBar, this.grid, this.tools.element, this.#tooltip.element);
    this.resizes = new ResizeObserver(() => this.#redraw());
    this.resizes.observe(this.grid);
  }

  update(data, theme) {
    const old = this.data;
    Object.assign(this, { data, theme });
    const newScene = data.scene !== old.scene;
    // A rerun may describe a moment before the latest gesture; that must not undo it.
    if (newScene || (!this.#unreported && data.seen >= this.#reports)) {
      this.stopSweeps();
      clearTimeout(this.#timers.report);
      this.state = data.state;
      this.#unreported = this.#preview = false;
      this.#reports = data.seen;
    }
    if (newScene || !same(data.sliders, old.sliders)) {
      this.sliders = data.sliders.map((spec) => new Slider(spec, this));
      this.sliderBar.replaceChildren(...this.sliders.map((slider) => slider.element));
    }
    if (newScene || !same(data.panels, old.panels)) this.#buildPanels(newScene);
    if (newScene || !this.#loaded) this.#loadPoints();
    this.root.dataset.mode = data.mode;
    for (const panel of this.panels) panel.retry();
    this.#refresh();
    if (data.pictures > old.pictures && this.points) savePicture(this);
  }

  destroy() {
    this.stopSweeps();
    this.resizes.disconnect();
    for (const timer of Object.values(this.#timers)) clearTimeout(timer);
    for (const panel of this.panels) panel.requests.close();
  }

  get view() {
    return this.state.view.length ? this.state.view : this.data.home;
  }

  get busy() {
    return this.panels.some((panel) => panel.busy);
  }

  // The scene's points, or those that the person has placed.
  get points() {
    const xy = this.state.points;
    return xy?.length ? { xy, groups: new Uint8Array(xy.length / 2), names: [] } : this.#loaded;
  }

  // A step of a gesture.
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
      this.send({ count: ++this.#reports, state: this.state });
    }, REPORT_AFTER_MS);
  }

  look(view) {
    this.move({ view: tidy(view, view) });
  }

  // Scales the view by `factor` about a point, or resets it if there is no factor.
  zoom(factor, about = this.view) {
    this.stopSweeps();
    const [x, y, radius] = this.view;
    const [least, most] = ZOOM_LIMITS.map((limit) => limit * this.data.home[2]);
    const scale = Math.min(Math.max(radius * factor, least), most) / radius;
    const [px, py] = about;
    if (factor) this.look([px + (x - px) * scale, py + (y - py) * scale, radius * scale]);
    else this.move({ view: [] });
    this.hover(null);
    this.settle();
  }

  stopSweeps() {
    const playing = this.sliders.filter((slider) => slider.playing);
    for (const slider of playing) slider.stop();
    if (playing.length) this.settle();
  }

  // The row under the pointer. The top k come first, since they are what people aim at.
  rowAt(panel, at, reach) {
    if (this.data.mode !== "select") return null;
    const top = panel.frame && panel.top(this.state.k);
    for (const [points, within] of [[top, 0.6 * reach], [this.points, reach]]) {
      const i = points ? nearest(points.xy, at, within) : -1;
      if (i >= 0) return { row: points.rows[i], at: points.xy.slice(2 * i, 2 * i + 2) };
    }
    return null;
  }

  hover(found, event) {
    for (const panel of this.panels) panel.point(found?.at, this.view, panel.canvas.clientWidth);
    this.root.classList.toggle("on-row", Boolean(found));
    if (!found) return this.#tooltip.hide();
    const panels = this.panels.map(({ spec }) => spec.name);
    const names = this.panels.flatMap(({ spec }) => spec.follows);
    this.#tooltip.show(this.#query(names, { panels, rows: found.row }), event);
  }

  paint(side = this.panels[0].canvas.clientWidth, ratio = Math.min(devicePixelRatio, 2)) {
    const { points, state, theme, view, data } = this;
    if (!points || !side) return;
    const radius = pointRadius(points.groups.length, side, data.home[2] / view[2]);
    const key = JSON.stringify([view, side, ratio, state.lasso]);
    if (this.#layer.stale(points.xy, key)) {
      const options = { colours: theme.classes.map(rgb), lasso: state.lasso, view, side, ratio, radius };
      paintPoints(this.#layer.canvas, { ...points, ...options });
    }
    const stage = { points, state, theme, view, side, ratio, radius, layer: this.#layer.canvas };
    stage.selected = (state.rows ?? []).flatMap((row) => this.#whereIs(row));
    stage.marked = data.mode !== "probe";
    for (const panel of this.panels) panel.draw(stage, panel.frame && this.#scale(panel));
    this.tools.show(data, stage);
  }

  #whereIs(row) {
    for (const { rows, xy } of [this.points, ...this.panels.flatMap((p) => p.frame?.leaders ?? [])]) {
      const i = rows.indexOf(row);
      if (i >= 0) return [xy[2 * i], xy[2 * i + 1]];
    }
    return [];
  }

  #scale({ spec }) {
    const sharing = this.panels.filter((other) => other.frame && other.spec.scale === spec.scale);
    const ends = sharing.flatMap((other) => other.frame.span);
    return bands([Math.min(...ends), Math.max(...ends)]);
  }

  #buildPanels(afresh) {
    const old = this.panels;
    this.panels = this.data.panels.map((spec) => {
      const kept = !afresh && old.find((panel) => same(panel.spec, spec));
      const panel = kept || new Panel(spec, () => this.#redraw());
      if (!kept) listen(panel, this);
      return panel;
    });
    for (const panel of old) if (!this.panels.includes(panel)) panel.requests.close();
    this.grid.replaceChildren(...this.panels.map((panel) => panel.element));
    this.root.style.setProperty("--columns", this.data.columns);
    this.root.dataset.count = this.panels.length;
  }

  async #loadPoints() {
    const { scene } = this.data;
    this.#loaded = null;
    const { xy, rows, groups, names, error } = await ask("points", { scene });
    if (scene !== this.data.scene) return;
    if (error) return this.panels.forEach((panel) => (panel.message.textContent = error));
    const unpacked = { rows: unpack(rows, Int32Array), groups: unpack(groups, Uint8Array) };
    this.#loaded = { xy: unpack(xy), names, ...unpacked };
    this.#redraw();
  }

  // The named parts of the state, spelled as in a URL.
  #query(names, extra) {
    const entries = [...names.map((name) => [name, this.state[name] ?? ""]), ...Object.entries(extra)];
    const spelled = entries.map(([name, value]) => [name, String(value)]).filter(([, text]) => text);
    return { scene: this.data.scene, ...Object.fromEntries(spelled) };
  }

  // One key press is both a step and the end of a gesture; waiting a moment spares its preview.
  #refreshSoon() {
    this.#timers.refresh ||= setTimeout(() => {
      this.#timers.refresh = 0;
      this.#refresh();
    });
  }

  #refresh() {
    const spatial = this.data.onMap ? ["view", "probe", "points"] : [];
    for (const panel of this.panels) {
      const { name, follows } = panel.spec;
      panel.want(this.#query([...follows, ...spatial], { panel: name }), this.#preview);
      if (panel.busy) panel.element.dataset.status = "busy";
    }
    const used = new Set(["k", ...this.panels.flatMap(({ spec }) => spec.follows)]);
    for (const slider of this.sliders) slider.show(this.state[slider.spec.name], used.has(slider.spec.name));
    this.#redraw();
  }

  #redraw() {
    this.redrawing ||= requestAnimationFrame(() => {
      this.redrawing = 0;
      if (this.panels.length) this.paint();
    });
  }
}
