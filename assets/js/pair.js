// A picture of two columns with its level sets, for any view to hold. It follows its own width.
import { Framed, gutters } from "./axes.js";
import { el, Layer, surface } from "./dom.js";
import { paintField } from "./field.js";
import { nearest, toMap } from "./geometry.js";
import { drawExpected, drawRings, paintPoints, pointRadius } from "./marks.js";
import { floats, integers, octets } from "./requests.js";

/** @import { Axis } from "./axes.js" */
/** @import { Square } from "./geometry.js" */
/** @import { Groups } from "./legend.js" */
/** @import { Theme } from "./theme.js" */

/**
 * What `pair_picture` in kicviz/view/pictures.py makes.
 * @typedef {Record<"xy" | "rows" | "marked" | "outside" | "groups", string>} PackedRows
 * @typedef {{ field: { view: Square, size: number, levels: string }, span: number[], cut: number }} Levels
 * @typedef {PackedRows & Levels & { names: string[], axes: Axis[], legend: Groups }} PairData
 */

/** @typedef {{ at: number[], expected: number[] | null }} Spot What `spot` there makes. */

/**
 * Rows go by their numbers. Hand over the same `grey` for as long as it means the same.
 * @typedef {{ selected?: number[], spot?: Spot, grey?: (row: number) => boolean }} Emphasis
 */

const REACH_PIXELS = 10;

/** @param {PairData} data */
function decode(data) {
  const [xy, rows, groups] = [floats(data.xy), integers(data.rows), octets(data.groups)];
  const field = { ...data.field, levels: floats(data.field.levels) };
  return { ...data, xy, rows, groups, field, marked: octets(data.marked), outside: octets(data.outside) };
}

export class PairPicture {
  /** What is shown, unpacked. @type {ReturnType<typeof decode> | null} */
  data = null;
  canvas = el("canvas", { role: "img" });
  #framed = new Framed(el("div", { class: "plot" }, this.canvas));
  element = el("div", { class: "pair" }, this.#framed.element);
  #given = new Layer();
  #fill = new Layer();
  #line = el("canvas");
  #points = new Layer();
  #paint = () => {};
  #resizes = new ResizeObserver(() => this.#paint());

  /** @param {(row: number) => void} [onPick] hears of a click on a point */
  constructor(onPick) {
    this.#resizes.observe(this.canvas);
    if (!onPick) return;
    this.canvas.addEventListener("pointermove", (event) => {
      this.canvas.style.cursor = this.rowAt(event) ? "pointer" : "";
    });
    this.canvas.addEventListener("click", (event) => {
      const row = this.rowAt(event);
      if (row) onPick(row);
    });
  }

  /**
   * Cheap to call again with the same `data`.
   * @param {PairData} data
   * @param {Theme} theme
   * @param {Emphasis} emphasis
   */
  show(data, theme, emphasis = {}) {
    if (this.#given.stale(data) || !this.data) this.data = decode(data);
    const shown = this.data;
    this.canvas.setAttribute("aria-label", `${data.names[1]} against ${data.names[0]}, with level sets`);
    this.#framed.makeRoom(gutters(data.axes));
    this.#paint = () => this.#draw(shown, theme, emphasis);
    this.#paint();
  }

  /** The row under the pointer. Marked rows come first. @param {MouseEvent} event */
  rowAt(event) {
    if (!this.data) return null;
    const { xy, rows, marked, field } = this.data;
    const side = this.canvas.clientWidth;
    const at = toMap(field.view, side, event.offsetX, event.offsetY);
    const reach = (2 * REACH_PIXELS * field.view[2]) / side;
    const ringed = xy.map((value, i) => (marked[i >> 1] ? value : Number.NaN));
    const found = [nearest(ringed, at, 0.6 * reach), nearest(xy, at, reach)].find((i) => i >= 0);
    return found === undefined ? null : rows[found];
  }

  destroy() {
    this.#resizes.disconnect();
  }

  /** @param {ReturnType<typeof decode>} data @param {Theme} theme @param {Emphasis} emphasis */
  #draw(data, theme, { selected = [], spot, grey }) {
    const { xy, rows, groups, marked, field, span, cut } = data;
    const [{ view }, side, ratio] = [field, this.canvas.clientWidth, Math.min(devicePixelRatio, 2)];
    if (!side) return;
    const [pixels, radius] = [Math.round(side * ratio), pointRadius(rows.length, side)];
    const greyed = (/** @type {number} */ i) => Boolean(grey?.(rows[i]));
    if (this.#fill.stale(data, pixels, theme.dark)) {
      paintField(this.#fill.canvas, this.#line, {
        field,
        view,
        span,
        cut,
        theme,
        pixels,
        width: 1.8 * ratio,
      });
    }
    if (this.#points.stale(data, pixels, grey)) {
      const colours = [...data.legend.colours, theme.muted];
      const own = groups.map((group, i) => (greyed(i) ? colours.length - 1 : group));
      paintPoints(this.#points.canvas, {
        xy,
        groups: own,
        colours,
        faint: greyed,
        view,
        side,
        ratio,
        radius,
      });
    }
    const context = surface(this.canvas, pixels);
    for (const layer of [this.#fill.canvas, this.#points.canvas, this.#line]) context.drawImage(layer, 0, 0);

    context.scale(pixels / side, pixels / side);
    const where = (/** @type {(i: number) => unknown} */ test) => xy.filter((_, i) => test(i >> 1));
    const ring = { view, side, radius: Math.max(radius + 1.6, side / 130), colour: theme.ink, width: 1.4 };
    drawRings(
      context,
      where((i) => marked[i] && !greyed(i)),
      ring,
    );
    const chosen = new Set(selected);
    const halo = { ...ring, radius: ring.radius + 4, colour: theme.selected, width: 3 };
    drawRings(
      context,
      where((i) => chosen.has(rows[i])),
      halo,
    );
    if (spot?.expected) drawExpected(context, spot.at, spot.expected, { view, side, theme });
    if (spot) drawRings(context, spot.at, halo);
    this.#framed.draw(data.axes, { view, side, ratio, theme });
  }
}
