// The one row that a lesson lets a person move.
import { onDrag } from "./dragging.js";

/** @import { Live } from "./live.js" */
/** @import { Theme } from "./theme.js" */

const NUDGE = 0.02;

/**
 * Lets a drag, a click or the arrow keys move the row. Its place is in shares of the canvas's
 * side, from the bottom left.
 * @param {Live} live
 * @param {HTMLCanvasElement} canvas
 * @param {() => number[]} where
 * @param {(place: number[]) => Record<string, number>} stateAt
 */
export function moveRow(live, canvas, where, stateAt) {
  const put = (/** @type {number[]} */ place) => {
    live.stopSweeps();
    if (live.answer) live.move(stateAt(place));
  };
  const placeOf = (/** @type {number[]} */ [x, y]) => [x / canvas.clientWidth, 1 - y / canvas.clientWidth];
  onDrag(canvas, {
    begin: (at) => ({ drag: (to) => put(placeOf(to)), click: () => put(placeOf(at)) }),
    end: () => live.settle(),
    holds: (at, reach) =>
      Boolean(live.answer) &&
      Math.hypot(...placeOf(at).map((share, i) => share - where()[i])) * canvas.clientWidth < 1.5 * reach,
    nudge: (right, up) => live.answer && put([where()[0] + NUDGE * right, where()[1] + NUDGE * up]),
  });
}

/**
 * A ring, which is filled with red where the row is dry.
 * @param {{ context: CanvasRenderingContext2D, em: number }} picture
 * @param {Theme} theme
 * @param {number[]} at in CSS pixels
 * @param {boolean} dry
 */
export function drawRow({ context, em }, theme, [x, y], dry) {
  context.beginPath();
  context.arc(x, y, 0.55 * em, 0, 2 * Math.PI);
  Object.assign(context, { globalAlpha: 1, strokeStyle: theme.background, lineWidth: 7 }).stroke();
  Object.assign(context, { fillStyle: dry ? theme.cut : theme.background }).fill();
  Object.assign(context, { strokeStyle: theme.ink, lineWidth: 3 }).stroke();
}
