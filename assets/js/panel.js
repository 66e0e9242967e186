// One method's panel: it fetches its own frames and paints them in layers.
import { Framed } from "./axes.js";
import { paintColourbar } from "./colourbar.js";
import { el, Layer, surface, write } from "./dom.js";
import { paintField } from "./field.js";
import { toScreen } from "./geometry.js";
import { drawLasso, drawRings, paintScores } from "./marks.js";
import { Frames, floats, integers, octets } from "./requests.js";

/** @import { Axis } from "./axes.js" */
/** @import { Points, State } from "./state.js" */
/** @import { Field } from "./field.js" */
/** @import { Square } from "./geometry.js" */
/** @import { Answer, Ask } from "./mount.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ name: string, label: string, summary: string, follows: string[], scale: string }} PanelSpec */

/**
 * What `frame` in kicviz/view/frames.py answers.
 * @typedef {object} Frame
 * @property {string} caption
 * @property {number[]} span
 * @property {string[]} notes
 * @property {number} auprc
 * @property {{ xy: Float32Array, rows: Int32Array, levels: Float32Array, known?: Uint8Array }} leaders
 * @property {Field} field
 * @property {number} [cut] The red line's level, unless it is the k-th leader's.
 * @property {number[][]} [ticks] Levels and their scores, unless levels are logarithms of scores.
 * @property {string} truth
 * @property {Axis[]} [axes]
 * @property {Float32Array} [levels] Of the drawn points, if they are coloured by score.
 */

/**
 * What all panels share.
 * @typedef {object} Stage
 * @property {Points} points
 * @property {HTMLCanvasElement} layer The points, painted.
 * @property {State} state
 * @property {number[]} selected Where the selected rows are.
 * @property {Theme} theme
 * @property {Square} view
 * @property {number} side
 * @property {number} ratio
 * @property {number} radius
 */

/** @param {Answer} answer @returns {Frame} */
function decode({ caption, span, notes, auprc, truth, field, leaders, levels, ...optional }) {
  return {
    ...{ caption, span, notes, auprc, truth, ...optional },
    field: { ...field, levels: floats(field.levels) },
    levels: levels && floats(levels),
    leaders: {
      xy: floats(leaders.xy),
      rows: integers(leaders.rows),
      levels: floats(leaders.levels),
      known: leaders.known && octets(leaders.known),
    },
  };
}

/** The first `k` of a frame's leaders, and the red line's level. @param {Frame} frame @param {number} k */
export function topOf({ leaders: { xy, rows, levels }, cut }, k) {
  const count = Math.min(k, rows.length);
  return { xy: xy.subarray(0, 2 * count), rows: rows.subarray(0, count), cut: cut ?? levels[count - 1] };
}

export class Panel {
  /** @type {Frame | null} */
  frame = null;
  error = "";
  #picture = new Layer();
  #fill = new Layer();
  #line = el("canvas");
  #scores = new Layer();

  /** @param {PanelSpec} spec @param {Ask} ask @param {() => void} onFrame */
  constructor(spec, ask, onFrame) {
    this.spec = spec;
    this.frames = new Frames(ask, (answer) => {
      this.error = answer.error ?? "";
      this.frame = this.error ? null : decode(answer);
      onFrame();
    });
    this.canvas = this.#picture.canvas;
    this.canvas.setAttribute("role", "img");
    this.bar = el("canvas", { class: "bar", title: "The background's scores. Red is the line." });
    this.caption = el("span", { class: "caption" });
    this.message = el("p", { class: "message", role: "status" });
    this.notes = el("p", { class: "notes" });
    this.figures = el("p", { class: "figures" });
    this.pointer = el("div", { class: "pointer", hidden: "" });
    this.truth = el("p", { class: "truth" });
    this.badge = el("span", { class: "preview", hidden: "" }, "Preview");
    const plot = el("div", { class: "plot" }, this.canvas, this.pointer, this.message, this.badge);
    this.framed = new Framed(plot);
    this.element = el(
      "figure",
      { class: "panel", "data-panel": spec.name, "data-status": "busy" },
      el("figcaption", { title: spec.summary }, el("b", {}, spec.label), this.caption),
      this.framed.element,
      this.bar,
      this.truth,
      this.figures,
      this.notes,
    );
  }

  /** @param {number[] | undefined} at @param {Square} view @param {number} side */
  point(at, view, side) {
    this.pointer.hidden = !at;
    if (at) this.pointer.style.translate = `${toScreen(view, side)(at[0], at[1]).join("px ")}px`;
  }

  /** @param {Stage} stage @param {number[]} span the levels that its colours cover */
  draw(stage, span) {
    const { view, side, ratio, theme, state } = stage;
    const { frame } = this;
    const top = frame && topOf(frame, state.k);
    this.#describe(stage);
    if (frame?.axes) this.framed.draw(frame.axes, stage);

    const pixels = Math.round(side * ratio);
    const key = JSON.stringify([view, span, pixels, theme.dark]);
    const marks = JSON.stringify([state.k, state.lasso, stage.selected, this.error]);
    if (!this.#picture.stale(frame, stage.points.xy, key, marks)) return;
    const context = surface(this.canvas, pixels);
    if (top) {
      if (this.#fill.stale(frame, top.cut, key)) {
        const options = { view, span, cut: top.cut, theme, pixels, width: 1.8 * ratio };
        paintField(this.#fill.canvas, this.#line, { field: frame.field, ...options });
      }
      context.drawImage(this.#fill.canvas, 0, 0);
    }
    const levels = frame?.levels;
    if (levels && this.#scores.stale(frame, stage.points, state.lasso, key)) {
      const highest = levels.reduce((most, level) => Math.max(most, level), 1e-3);
      const scored = { xy: stage.points.xy, levels, lasso: state.lasso, span: [-0.75 * highest, highest] };
      paintScores(this.#scores.canvas, { ...stage, ...scored });
    }
    context.globalAlpha = this.error ? 0.15 : 1;
    context.drawImage(levels ? this.#scores.canvas : stage.layer, 0, 0);
    context.globalAlpha = 1;
    if (frame) context.drawImage(this.#line, 0, 0);

    context.scale(pixels / side, pixels / side);
    const radius = Math.max(stage.radius + 1.6, side / 130);
    if (top) drawRings(context, top.xy, { view, side, radius, colour: theme.ink, width: 1.5 });
    if (state.lasso?.length) drawLasso(context, state.lasso, stage);
    const halo = { view, side, radius: radius + 4, colour: theme.selected, width: 3 };
    drawRings(context, stage.selected, halo);

    this.bar.style.visibility = frame ? "" : "hidden";
    if (top) paintColourbar(this.bar, { span, cut: top.cut, given: frame.ticks }, stage);
  }

  /** @param {Stage} stage */
  #describe({ state }) {
    const { frame, frames, spec } = this;
    const status = frames.busy ? "busy" : this.error ? "error" : frames.coarse ? "preview" : "ready";
    this.element.dataset.status = status;
    this.badge.hidden = !frames.coarse;
    write(this.caption, frame?.caption ?? "");
    write(this.message, this.error);
    write(this.notes, frame?.notes.join(" ") ?? "");
    write(this.truth, frame?.truth ?? "");
    this.canvas.setAttribute("aria-label", `Level sets and top ${state.k} of ${spec.label}`);

    let figures = "";
    if (frame?.leaders.known) {
      const top = topOf(frame, state.k);
      const found = frame.leaders.known.subarray(0, top.rows.length).reduce((a, b) => a + b, 0);
      const precision = (found / top.rows.length).toFixed(2);
      figures = `AUPRC ${frame.auprc.toFixed(3)} · precision at ${top.rows.length}: ${precision}`;
    }
    write(this.figures, figures);
  }
}
