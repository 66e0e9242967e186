// Points, and the marks on top of them. All sizes are in CSS pixels.
import { surface } from "./dom.js";
import { inside, toScreen } from "./geometry.js";
import { rgb } from "./theme.js";

/** @import { Flat, Square } from "./geometry.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ view: Square, side: number }} Placing */
/** @typedef {Placing & { xy: Flat, lasso?: Flat, ratio: number, radius: number }} Dots */

const TURN = 2 * Math.PI;

// A new one for each picture would keep the collector busy during a drag.
let scratch = new Uint8ClampedArray(0);

/** @param {number} count @param {number} side */
export function pointRadius(count, side, zoom = 1) {
  return Math.min(Math.max((0.2 * side * zoom ** 0.6) / Math.sqrt(count), 0.65), side / 220 + 1.7);
}

/**
 * Paints point i in colours[groups[i]], faintly if it is `faint` or lies outside a lasso.
 * Stamping pixels takes a few milliseconds for 40,000 points, where drawing arcs takes a hundred.
 * @param {HTMLCanvasElement} canvas
 * @param {Dots & { groups: ArrayLike<number>, colours: string[], faint?: (i: number) => boolean }} dots
 */
export function paintPoints(canvas, { xy, groups, colours, faint, lasso = [], view, side, ratio, radius }) {
  const pixels = Math.round(side * ratio);
  if (scratch.length !== 4 * pixels * pixels) scratch = new Uint8ClampedArray(4 * pixels * pixels);
  const data = scratch.fill(0);
  const inks = colours.map(rgb);
  const zoom = pixels / (2 * view[2]);
  const reach = radius * ratio + 0.5;
  for (let i = 0; i < groups.length; i++) {
    const x = pixels / 2 + (xy[2 * i] - view[0]) * zoom - 0.5;
    const y = pixels / 2 - (xy[2 * i + 1] - view[1]) * zoom - 0.5;
    if (x < -reach || y < -reach || x > pixels + reach || y > pixels + reach) continue;
    const opacity = faint?.(i) || (lasso.length && !inside(lasso, xy[2 * i], xy[2 * i + 1])) ? 0.2 : 0.9;
    const colour = inks[groups[i]];
    const right = Math.min(x + reach, pixels - 1);
    const bottom = Math.min(y + reach, pixels - 1);
    for (let row = Math.max(Math.ceil(y - reach), 0); row <= bottom; row++) {
      for (let column = Math.max(Math.ceil(x - reach), 0); column <= right; column++) {
        const gap = Math.sqrt((column - x) * (column - x) + (row - y) * (row - y));
        const cover = opacity * Math.min(reach - gap, 1);
        if (cover <= 0) continue;
        const at = 4 * (row * pixels + column);
        const alpha = cover + (data[at + 3] / 255) * (1 - cover);
        const share = cover / alpha;
        for (let c = 0; c < 3; c++) data[at + c] += (colour[c] - data[at + c]) * share;
        data[at + 3] = 255 * alpha;
      }
    }
  }
  surface(canvas, pixels).putImageData(new ImageData(data, pixels), 0, 0);
}

/**
 * Paints each point by its level. The highest are painted last, so that none is buried. Points
 * beyond the last level have none, and are painted first, in grey.
 * @param {HTMLCanvasElement} canvas
 * @param {Dots & { levels: Float32Array, span: number[], theme: Theme }} dots
 */
export function paintScores(canvas, { xy, levels, span: [low, high], theme, ...options }) {
  const count = theme.shades.length;
  const shade = (/** @type {number} */ level) => Math.floor((count * (level - low)) / (high - low));
  const shades = new Uint8Array(levels.map((level) => Math.min(Math.max(shade(level), 0), count - 1)));
  // A counting sort: each shade's points start where those of the shade below end.
  const next = new Uint32Array(count + 1);
  next[0] = xy.length / 2 - levels.length;
  for (const own of shades) next[own + 1]++;
  for (let own = 1; own < count; own++) next[own] += next[own - 1];
  const [places, groups] = [new Float32Array(xy.length), new Uint8Array(xy.length / 2).fill(count)];
  places.set(xy.slice(2 * levels.length));
  shades.forEach((own, point) => {
    const at = next[own]++;
    places[2 * at] = xy[2 * point];
    places[2 * at + 1] = xy[2 * point + 1];
    groups[at] = own;
  });
  paintPoints(canvas, { ...options, xy: places, groups, colours: [...theme.shades, theme.muted] });
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Flat} xy
 * @param {Placing & { radius: number, colour: string, width: number }} how
 */
export function drawRings(context, xy, { view, side, radius, colour, width }) {
  const place = toScreen(view, side);
  context.strokeStyle = colour;
  context.lineWidth = width;
  for (let i = 0; i < xy.length; i += 2) {
    context.beginPath();
    context.arc(...place(xy[i], xy[i + 1]), radius, 0, TURN);
    context.stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Flat} polygon
 * @param {Placing & { theme: Theme }} how
 */
export function drawLasso(context, polygon, { view, side, theme }) {
  const place = toScreen(view, side);
  context.beginPath();
  for (let i = 0; i < polygon.length; i += 2) context.lineTo(...place(polygon[i], polygon[i + 1]));
  context.closePath();
  context.strokeStyle = theme.selected;
  context.lineWidth = 2;
  context.lineJoin = "round";
  context.stroke();
}

/**
 * A dashed line from a row to a diamond, where it was expected.
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} at
 * @param {number[]} expected
 * @param {Placing & { theme: Theme }} how
 */
export function drawExpected(context, at, expected, { view, side, theme }) {
  const place = toScreen(view, side);
  const [x, y] = place(expected[0], expected[1]);
  Object.assign(context, { strokeStyle: theme.selected, fillStyle: theme.selected, lineWidth: 2 });
  context.setLineDash([5, 4]);
  context.stroke(new Path2D(`M${place(at[0], at[1])}L${x},${y}`));
  context.setLineDash([]);
  const diamond = new Path2D(`M${x},${y - 7}l7,7l-7,7l-7,-7z`);
  context.fill(diamond);
  Object.assign(context, { strokeStyle: theme.ink, lineWidth: 1.2 });
  context.stroke(diamond);
}
