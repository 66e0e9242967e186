// One method's panel: it fetches its own frames and paints them in layers.
import { paintColourbar } from "./colourbar.js";
import { el, format, Layer, surface, write } from "./dom.js";
import { bandColours, paintField } from "./field.js";
import { toScreen } from "./geometry.js";
import { drawLasso, drawProbe, drawRings, paintScores, SHADES } from "./marks.js";
import { Latest, unpack } from "./server.js";

function decode({ field, leaders, levels, probe, ...rest }) {
  return {
    ...rest,
    field: field && { ...field, levels: unpack(field.levels) },
    levels: levels && unpack(levels),
    probe: probe && { ...probe, weights: unpack(probe.weights) },
    leaders: {
      xy: unpack(leaders.xy),
      rows: unpack(leaders.rows, Int32Array),
      levels: unpack(leaders.levels),
      known: leaders.known && unpack(leaders.known, Uint8Array),
    },
  };
}

export class Panel {
  frame = null;
  error = "";
  #shown = {};
  #wanted = {};
  #picture = new Layer();
  #fill = new Layer();
  #line = el("canvas");
  #scores = new Layer();

  constructor(spec, onFrame) {
    this.spec = spec;
    this.onFrame = onFrame;
    this.requests = new Latest("frame", (answer, query) => this.#receive(answer, query));
    this.canvas = this.#picture.canvas;
    this.canvas.setAttribute("role", "img");
    this.bar = el("canvas", { class: "bar", title: "Score, on a log scale. Red is the cut." });
    this.caption = el("span", { class: "caption" });
    this.message = el("p", { class: "message", role: "status" });
    this.notes = el("p", { class: "notes" });
    this.figures = el("p", { class: "figures" });
    this.pointer = el("div", { class: "pointer", hidden: "" });
    this.element = el(
      "figure",
      { class: "panel", "data-panel": spec.name, "data-status": "busy" },
      el("figcaption", { title: spec.summary }, el("b", {}, spec.label), this.caption),
      el("div", { class: "plot" }, this.canvas, this.pointer, this.message),
      this.bar,
      this.figures,
      this.notes,
    );
  }

  get busy() {
    const [shown, wanted] = [this.#shown, this.#wanted];
    return shown.text !== wanted.text || (shown.preview && !wanted.preview);
  }

  // Asks for the picture of `query`, unless it is on screen already.
  want(query, preview) {
    this.#wanted = { query, text: JSON.stringify(query), preview };
    this.#fetch();
  }

  retry() {
    if (this.#shown.failed) this.#shown = {};
  }

  #fetch() {
    const { query, preview } = this.#wanted;
    if (this.busy && !this.requests.busy) this.requests.ask(preview ? { ...query, preview: "" } : query);
  }

  #receive(answer, { preview, ...query }) {
    const coarse = preview !== undefined && Boolean(answer.field);
    this.#shown = { text: JSON.stringify(query), preview: coarse, failed: answer.failed };
    this.error = answer.error ?? "";
    this.frame = this.error ? null : decode(answer);
    this.#fetch();
    this.onFrame();
  }

  // The k-th highest level, and the rows above it.
  top(k) {
    const { xy, rows, levels } = this.frame.leaders;
    const count = Math.min(k, rows.length);
    return { xy: xy.subarray(0, 2 * count), rows: rows.subarray(0, count), cut: levels[count - 1] };
  }

  point(at, view, side) {
    this.pointer.hidden = !at;
    if (at) this.pointer.style.translate = toScreen(view, side)(...at).join("px ") + "px";
  }

  // `stage` is what all panels share; `scale` is this one's colour scale.
  draw(stage, scale) {
    const { view, side, ratio, theme, state } = stage;
    const { frame } = this;
    const top = frame && this.top(state.k);
    this.#describe(stage, top);

    const pixels = Math.round(side * ratio);
    const key = JSON.stringify([view, scale, pixels, theme.dark]);
    const marks = JSON.stringify([state.k, state.lasso, stage.selected, this.error]);
    if (!this.#picture.stale(frame, stage.points.xy, key, marks)) return;
    const context = surface(this.canvas, pixels);
    if (frame?.field) {
      if (this.#fill.stale(frame, top.cut, key)) {
        const options = { view, scale, cut: top.cut, theme, pixels, width: 1.8 * ratio };
        paintField(this.#fill.canvas, this.#line, { field: frame.field, ...options });
      }
      context.drawImage(this.#fill.canvas, 0, 0);
    }
    if (frame?.levels && this.#scores.stale(frame, stage.points, state.lasso, key)) {
      const scored = { xy: stage.points.xy, levels: frame.levels, lasso: state.lasso, scale };
      paintScores(this.#scores.canvas, { ...stage, ...scored });
    }
    context.globalAlpha = this.error ? 0.15 : 1;
    context.drawImage(frame?.levels ? this.#scores.canvas : stage.layer, 0, 0);
    context.globalAlpha = 1;
    if (frame?.field && stage.marked) context.drawImage(this.#line, 0, 0);

    context.scale(pixels / side, pixels / side);
    const radius = Math.max(stage.radius + 1.6, side / 130);
    if (top && stage.marked) {
      // Without a red contour the rings take its colour, which no score has.
      const colour = frame.field ? theme.ink : theme.cut;
      drawRings(context, top.xy, { view, side, radius, colour, width: 1.5 });
    }
    if (frame?.probe) drawProbe(context, stage.points.xy, frame.probe, stage);
    if (state.lasso?.length) drawLasso(context, state.lasso, stage);
    const halo = { view, side, radius: radius + 4, colour: theme.selected, width: 3 };
    drawRings(context, stage.selected, halo);

    this.bar.style.visibility = frame ? "" : "hidden";
    if (!frame) return;
    const [count, ramp] = frame.field ? [scale.count, theme.field] : [SHADES, theme.score];
    const colours = bandColours({ count }, ramp);
    const cut = stage.marked ? top.cut : NaN;
    paintColourbar(this.bar, { scale, colours, cut, theme, side, ratio });
  }

  #describe({ state }, top) {
    const { frame, spec } = this;
    const status = this.busy ? "busy" : this.error ? "error" : this.#shown.preview ? "preview" : "ready";
    this.element.dataset.status = status;
    write(this.caption, frame?.caption ?? "");
    write(this.message, this.error);
    write(this.notes, frame?.notes.join(" ") ?? "");
    const picture = frame?.field ? "Level sets" : "Scores";
    this.canvas.setAttribute("aria-label", `${picture} and top ${state.k} of ${spec.label}`);

    let figures = "";
    if (frame?.probe) {
      figures = `Left over φ = ${format(frame.probe.left, 2)} · score ${format(frame.probe.score)}`;
    } else if (frame?.leaders.known) {
      const found = frame.leaders.known.subarray(0, top.rows.length).reduce((a, b) => a + b, 0);
      const precision = (found / top.rows.length).toFixed(2);
      figures = `AUPRC ${frame.auprc.toFixed(3)} · precision at ${top.rows.length}: ${precision}`;
    }
    write(this.figures, figures);
  }
}
