// Filled contours and the red cut, painted pixel by pixel from a grid of log scores.
import { surface } from "./dom.js";
import { rgb } from "./theme.js";

/** @import { Square } from "./geometry.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ view: Square, size: number, levels: Float32Array }} Field From the bottom line up. */

/**
 * @typedef {object} Contours
 * @property {Field} field
 * @property {Square} view
 * @property {number[]} span The levels that the theme's bands share out evenly.
 * @property {number} cut
 * @property {Theme} theme
 * @property {number} pixels
 * @property {number} width The red line's, in pixels.
 */

/**
 * Where each pixel along one axis falls on the grid, which may have been made for another view.
 * @param {Field} field
 * @param {Square} view
 * @param {number} axis
 * @param {number} pixels
 */
function cells(field, view, axis, pixels) {
  const sign = axis === 0 ? 1 : -1;
  const index = new Int32Array(pixels);
  const part = new Float32Array(pixels);
  for (let pixel = 0; pixel < pixels; pixel++) {
    const at = view[axis] + sign * view[2] * ((2 * pixel + 1) / pixels - 1);
    const place = (((at - field.view[axis]) / field.view[2] + 1) / 2) * (field.size - 1);
    index[pixel] = place < 0 || place >= field.size - 1 ? -1 : Math.floor(place);
    part[pixel] = place - index[pixel];
  }
  return [index, part];
}

/**
 * The pixels of the bands, and those of the contour at the cut. A pixel's distance to a contour is
 * its gap in level over the slope, which gives smooth lines without tracing them.
 * @param {Contours} contours
 */
export function contourPixels({ field, view, span, cut, theme, pixels, width }) {
  const below = new Uint8ClampedArray(4 * pixels * pixels);
  const above = new Uint8ClampedArray(4 * pixels * pixels);
  const [columns, across] = cells(field, view, 0, pixels);
  const [rows, up] = cells(field, view, 1, pixels);
  const colours = Uint8Array.from(theme.bands.flatMap(rgb));
  const [red, green, blue] = rgb(theme.cut);
  const { levels, size } = field;
  const [low, count] = [span[0], theme.bands.length];
  const step = (span[1] - low) / count;
  const cellsPerPixel = ((size - 1) * view[2]) / (field.view[2] * pixels);
  const reach = width / 2 + 0.5;
  const edge = theme.dark ? 16 : -20;

  for (let y = 0; y < pixels; y++) {
    if (rows[y] < 0) continue;
    const v = up[y];
    for (let x = 0; x < pixels; x++) {
      if (columns[x] < 0) continue;
      const corner = rows[y] * size + columns[x];
      const u = across[x];
      const bottomRise = levels[corner + 1] - levels[corner];
      const topRise = levels[corner + size + 1] - levels[corner + size];
      const bottom = levels[corner] + u * bottomRise;
      const alongY = levels[corner + size] + u * topRise - bottom;
      const alongX = bottomRise + v * (topRise - bottomRise);
      const level = bottom + v * alongY;
      const slope = Math.sqrt(alongX * alongX + alongY * alongY) * cellsPerPixel;

      const place = Math.min(Math.max((level - low) / step, 0.5), count - 0.5);
      const nearest = Math.round(place);
      const gap = Math.abs(level - low - nearest * step);
      const shade = gap < slope && nearest < count ? edge * (1 - gap / slope) : 0;
      const band = 3 * Math.floor(place);
      const at = 4 * (y * pixels + x);
      below[at] = colours[band] + shade;
      below[at + 1] = colours[band + 1] + shade;
      below[at + 2] = colours[band + 2] + shade;
      below[at + 3] = 255;

      const fromCut = Math.abs(level - cut);
      if (fromCut < reach * slope) {
        above[at] = red;
        above[at + 1] = green;
        above[at + 2] = blue;
        above[at + 3] = 255 * (reach - fromCut / slope);
      }
    }
  }
  return [below, above];
}

/**
 * Paints the bands on `fill` and the contour at the cut on `line`.
 * @param {HTMLCanvasElement} fill
 * @param {HTMLCanvasElement} line
 * @param {Contours} contours
 */
export function paintField(fill, line, contours) {
  const { pixels } = contours;
  const [below, above] = contourPixels(contours);
  surface(fill, pixels).putImageData(new ImageData(below, pixels), 0, 0);
  surface(line, pixels).putImageData(new ImageData(above, pixels), 0, 0);
}
