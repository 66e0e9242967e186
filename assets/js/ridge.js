// A probe, with a thread to each point that helps to rebuild it.
import { prepare } from "./chart.js";
import { el, format } from "./dom.js";
import { onDrag } from "./dragging.js";
import { tidy, toMap, toScreen } from "./geometry.js";
import { wayHome } from "./land.js";
import { Live } from "./live.js";
import { drawRings } from "./marks.js";
import { floats } from "./requests.js";

/** @import { Answer, Host } from "./mount.js" */

// Weights are drawn on one scale wherever the probe is, so that its threads fade as it leaves.
const FULL_WEIGHT = 0.4;
const LEAST_WEIGHT = 0.008;

export default class Ridge extends Live {
  #canvas = el("canvas", { role: "img", "aria-label": "The probe and its threads. Arrow keys move it." });
  #showWayHome = wayHome(this);

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    const canvas = this.#canvas;
    this.stage.append(el("figure", { class: "square" }, canvas));
    const probeAt = () =>
      toScreen(this.answer?.view ?? [0, 0, 1], canvas.clientWidth)(this.state.probe[0], this.state.probe[1]);
    const drag = (/** @type {number[]} */ at) => {
      const [view, side] = [this.answer?.view, canvas.clientWidth];
      const [x, y] = at.map((pixel) => Math.min(Math.max(pixel, 0), side));
      this.stopSweeps();
      if (view) this.move({ probe: tidy(toMap(view, side, x, y), view) });
    };
    onDrag(canvas, {
      begin: (at) => ({ drag, click: () => drag(at) }),
      end: () => this.settle(),
      holds: ([x, y], reach) => Math.hypot(x - probeAt()[0], y - probeAt()[1]) < 1.5 * reach,
      nudge: (right, up) => drag([probeAt()[0] + 12 * right, probeAt()[1] - 12 * up]),
    });
  }

  /** @param {Answer} answer */
  draw({ view, left, score, ...arrays }) {
    const { theme, state } = this;
    const { context, width: side, em } = prepare(this.#canvas, theme);
    const [xy, weights, place] = [floats(arrays.points), floats(arrays.weights), toScreen(view, side)];
    const [, orange, , violet] = theme.classes;
    const probe = place(state.probe[0], state.probe[1]);
    /** @param {number[]} at @param {number} radius */
    const disc = ([x, y], radius) => {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    };

    Object.assign(context, { fillStyle: theme.ink, globalAlpha: 0.07 });
    disc(probe, (side * state.sigma) / (2 * view[2]));
    weights.forEach((weight, i) => {
      const point = place(xy[2 * i], xy[2 * i + 1]);
      const strength =
        Math.abs(weight) < LEAST_WEIGHT ? 0 : Math.sqrt(Math.min(Math.abs(weight) / FULL_WEIGHT, 1));
      context.fillStyle = context.strokeStyle = strength ? (weight > 0 ? orange : violet) : theme.muted;
      Object.assign(context, { globalAlpha: 0.7 * strength, lineWidth: 0.5 + (strength * side) / 160 });
      context.stroke(new Path2D(`M${probe}L${point}`));
      context.globalAlpha = 0.9;
      disc(point, (side / 170) * (1 + 1.8 * strength));
    });
    context.globalAlpha = 1;
    drawRings(context, state.probe, { view, side, radius: 0.5 * em, colour: theme.background, width: 8 });
    drawRings(context, state.probe, { view, side, radius: 0.5 * em, colour: theme.ink, width: 4 });

    // A gauge along the bottom, from nothing left over to everything.
    const [start, length, level] = [5 * em, side - 6 * em, side - 1.2 * em];
    context.fillStyle = theme.ink;
    context.fillText("left over", 0.8 * em, level);
    context.globalAlpha = 0.12;
    context.fillRect(start, level - 0.3 * em, length, 0.6 * em);
    Object.assign(context, { globalAlpha: 1, fillStyle: theme.cut });
    context.fillRect(start, level - 0.3 * em, length * left, 0.6 * em);

    this.#showWayHome();
    this.explain([
      ["ring", theme.ink, "probe, in a disc of radius σ"],
      ["dot", orange, "added"],
      ["dot", violet, "subtracted"],
      ["dot", theme.muted, "hardly used"],
    ]);
    this.say(`*${format(100 * left, 2)}%* of the probe is left over, so its score is *${format(score)}*.`);
  }
}
