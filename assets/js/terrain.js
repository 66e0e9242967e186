// A flooded landscape from the side. Each column of pixels is walked from front to back, and ground
// is painted wherever it rises above what is in front of it. That needs no graphics card.
import { prepare } from "./chart.js";
import { el } from "./dom.js";
import { between, landColours } from "./land.js";
import { rgb } from "./theme.js";

/** @import { Flat } from "./geometry.js" */
/** @import { Land } from "./land.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ turn: number, tilt: number }} Camera In radians; a tilt of π/2 looks straight down. */

// The ground is a disc of radius 1. These are in the same units.
const [FLOOR, HEIGHT, FRAME] = [0.04, 0.62, 1.06];

/** Levels as heights. High ones are squeezed, or the rim would hide the valleys. @param {Land} land */
function heightsOf({ field, sorted }) {
  const low = field.levels.reduce((least, level) => Math.min(least, level), sorted[0]);
  const scale = 1.6 * (sorted[sorted.length - 1] - low) + 0.05;
  return (/** @type {number} */ level) => FLOOR + HEIGHT * (1 - Math.exp((low - level) / scale));
}

/**
 * The picture's pixels, and how far away the ground is at each.
 * @param {Land} land
 * @param {number} cut
 * @param {Camera} camera
 * @param {Theme} theme
 * @param {number} pixels
 */
export function terrainPixels(land, cut, { turn, tilt }, theme, pixels) {
  const { size, levels } = land.field;
  const heightOf = heightsOf(land);
  const [heights, sea] = [levels.map(heightOf), heightOf(cut)];
  const [cos, sin, lie, stand] = [Math.cos(turn), Math.sin(turn), Math.sin(tilt), Math.cos(tilt)];
  const zoom = pixels / (2 * FRAME);
  const middle = pixels / 2 + (zoom * HEIGHT * stand) / 2;
  const { water, dry } = landColours(theme);
  const [wet, sand, red] = [water[theme.dark ? 2 : 0], theme.dark ? "#77684a" : dry[2], theme.cut].map(rgb);
  const colours = new Uint8ClampedArray(4 * pixels * pixels);
  const depths = new Float32Array(pixels * pixels).fill(Infinity);
  const half = (size - 1) / 2;
  const step = 1 / zoom;
  const slopeAt = (/** @type {number} */ by) =>
    heights.map((_, i) => ((heights[i + by] ?? heights[i]) - (heights[i - by] ?? heights[i])) * (half / 2));
  const [east, north] = [slopeAt(1), slopeAt(size)];
  // The light comes from over the viewer's left shoulder.
  const lights = heights.map((_, i) => {
    const [right, away] = [east[i] * cos + north[i] * sin, north[i] * cos - east[i] * sin];
    return 0.6 + (0.5 * (0.5 * right + 0.3 * away + 0.8)) / Math.hypot(right, away, 1);
  });
  const slopes = east.map((rise, i) => Math.hypot(rise, north[i]));

  for (let column = 0; column < pixels; column++) {
    const across = (column + 0.5 - pixels / 2) / zoom;
    if (Math.abs(across) >= 1) continue;
    const reach = Math.sqrt(1 - across * across) * 0.999;
    let top = Math.min(Math.floor(middle + zoom * reach * lie), pixels);
    let [seaTop, lastRow, lastHeight] = [top, top, 0];
    const flooded = new Uint8Array(pixels);
    for (let away = -reach; away < reach; away += step) {
      const x = Math.min(Math.max((across * cos - away * sin + 1) * half, 0), size - 1.001);
      const y = Math.min(Math.max((across * sin + away * cos + 1) * half, 0), size - 1.001);
      const cell = (y | 0) * size + (x | 0);
      const [u, v] = [x % 1, y % 1];
      const height = between(heights, cell, size, u, v);
      const row = Math.max(Math.round(middle - zoom * (away * lie + height * stand)), 0);
      const seaRow = height < sea ? Math.max(Math.round(middle - zoom * (away * lie + sea * stand)), 0) : row;
      for (; seaTop > seaRow; seaTop--) flooded[seaTop - 1] = height < sea ? 1 : 0;
      const [rise, span] = [height - lastHeight, lastRow - row];
      lastHeight = height;
      lastRow = row;
      if (row >= top) continue;

      const wall = away === -reach;
      const light = wall ? 0.72 - 0.16 * across : between(lights, cell, size, u, v);
      const beach = wall ? 0 : Math.min(0.0065 * between(slopes, cell, size, u, v), 0.011);
      for (; top > row; top--) {
        const at = (top - 1) * pixels + column;
        // On a steep bank, one step covers many pixels.
        const above = height - sea - (wall ? 0 : (rise * (top - 1 - row)) / span);
        const onShore = Math.abs(above) < beach;
        const colour = onShore ? red : above < 0 ? wet : sand;
        const film = flooded[top - 1] && !onShore ? 0.55 : 0;
        for (let c = 0; c < 3; c++)
          colours[4 * at + c] = colour[c] * (onShore ? 1 : light) * (1 - film) + wet[c] * film;
        colours[4 * at + 3] = 255;
        depths[at] = away;
      }
    }
  }
  /** Where a point of the land is in the picture, unless it is hidden. @param {number[]} point */
  const locate = ([x, y, level]) => {
    const [centreX, centreY, radius] = land.field.view;
    const [a, b] = [(x - centreX) / radius, (y - centreY) / radius];
    const away = b * cos - a * sin;
    const [column, row] = [
      pixels / 2 + zoom * (a * cos + b * sin),
      middle - zoom * (away * lie + heightOf(level) * stand),
    ];
    const seen = Math.hypot(a, b) < 1 && depths[(row | 0) * pixels + (column | 0)] > away - 0.05;
    return seen ? [column, row] : null;
  };
  return { colours, locate };
}

export class Terrain {
  canvas = el("canvas", { role: "img", "aria-label": "The landscape from the side. Arrow keys turn it." });
  element = el("figure", { class: "square terrain" }, this.canvas, el("figcaption", {}, "Drag to turn"));
  /** @type {Camera} */
  camera = { turn: 0.3, tilt: 0.98 };

  /** @param {Theme} theme @param {Land} land @param {number} cut @param {Flat} xy */
  draw(theme, land, cut, xy) {
    const { context } = prepare(this.canvas, theme);
    const pixels = this.canvas.width;
    const { colours, locate } = terrainPixels(land, cut, this.camera, theme, pixels);
    context.putImageData(new ImageData(colours, pixels), 0, 0);
    context.resetTransform();
    land.levels.forEach((level, i) => {
      const at = locate([xy[2 * i], xy[2 * i + 1], level]);
      if (!at) return;
      context.fillStyle = level > cut ? theme.cut : theme.ink;
      context.globalAlpha = level > cut ? 1 : 0.6;
      context.beginPath();
      context.arc(at[0], at[1], pixels / (level > cut ? 140 : 290), 0, 2 * Math.PI);
      context.fill();
    });
  }
}
