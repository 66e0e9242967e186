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

const SHADES = 21;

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

/** The runs of pixels that share a grid cell, as [cell, first, end]. @param {ArrayLike<number>} index */
function runs(index) {
  const found = [];
  for (let pixel = 0; pixel < index.length; pixel++) {
    if (index[pixel] < 0) continue;
    if (index[pixel] !== index[pixel - 1]) found.push([index[pixel], pixel, pixel]);
    found[found.length - 1][2]++;
  }
  return found;
}

/** Each band's pixel at each depth of shading, as one number. @param {Theme} theme */
function inks(theme) {
  const edge = theme.dark ? 16 : -20;
  const bytes = new Uint8ClampedArray(4 * SHADES * theme.bands.length);
  theme.bands.map(rgb).forEach((colour, band) => {
    for (let at = 0; at < 4 * SHADES; at++) {
      bytes[4 * SHADES * band + at] = at % 4 === 3 ? 255 : colour[at % 4] + (edge * (at >> 2)) / (SHADES - 1);
    }
  });
  return new Int32Array(bytes.buffer);
}

/**
 * The pixels of the bands, and those of the contour at the cut. A pixel's distance to a contour is
 * its gap in level over the slope, which gives smooth lines without tracing them. Most grid cells
 * are near no contour, and are simply filled.
 * @param {Contours} contours
 * @param {Uint8ClampedArray<ArrayBuffer>[]} [buffers] to be overwritten
 */
export function contourPixels({ field, view, span, cut, theme, pixels, width }, buffers = blank(pixels)) {
  const below = new Int32Array(buffers[0].buffer).fill(0);
  const above = buffers[1].fill(0);
  const [columns, across] = cells(field, view, 0, pixels);
  const [rows, up] = cells(field, view, 1, pixels);
  const colours = inks(theme);
  const [red, green, blue] = rgb(theme.cut);
  const { levels, size } = field;
  const [low, count] = [span[0], theme.bands.length];
  // From here on, levels count in bands.
  const scale = count / (span[1] - low);
  const line = (cut - low) * scale;
  const cellsPerPixel = ((size - 1) * view[2]) / (field.view[2] * pixels);
  const reach = width / 2 + 0.5;
  /** @param {number} level */
  const bandOf = (level) => (level < 1 ? 0 : level < count ? level | 0 : count - 1);
  const alongRow = runs(columns);

  for (const [row, top, bottom] of runs(rows)) {
    for (let run = 0; run < alongRow.length; run++) {
      const corner = row * size + alongRow[run][0];
      const left = alongRow[run][1];
      const right = alongRow[run][2];
      const base = (levels[corner] - low) * scale;
      const riseX = (levels[corner + 1] - low) * scale - base;
      const riseY = (levels[corner + size] - low) * scale - base;
      const twist = (levels[corner + size + 1] - low) * scale - base - riseX - riseY;
      const steepest = (Math.abs(riseX) + Math.abs(riseY) + 2 * Math.abs(twist)) * cellsPerPixel;
      const least = base + Math.min(0, riseX, riseY, riseX + riseY + twist) - reach * steepest;
      const most = base + Math.max(0, riseX, riseY, riseX + riseY + twist) + reach * steepest;
      const nearCut = least < line && line < most;

      if (!nearCut && bandOf(least) === bandOf(most)) {
        const colour = colours[SHADES * bandOf(least)];
        for (let y = top; y < bottom; y++) {
          for (let at = y * pixels + left, end = y * pixels + right; at < end; at++) below[at] = colour;
        }
        continue;
      }
      for (let y = top; y < bottom; y++) {
        const start = base + up[y] * riseY;
        const alongX = riseX + up[y] * twist;
        for (let x = left; x < right; x++) {
          const level = start + across[x] * alongX;
          const band = bandOf(level);
          const nearest = level - band < 0.5 ? band : band + 1;
          const gap = nearest > 0 && nearest < count ? Math.abs(level - nearest) : Infinity;
          const at = y * pixels + x;
          below[at] = colours[SHADES * band];
          if (!nearCut && gap >= steepest) continue;

          const alongY = riseY + across[x] * twist;
          const slope = Math.sqrt(alongX * alongX + alongY * alongY) * cellsPerPixel;
          if (gap < slope)
            below[at] = colours[SHADES * band + ((SHADES - 0.5 - ((SHADES - 1) * gap) / slope) | 0)];
          const fromCut = Math.abs(level - line);
          if (fromCut < reach * slope) {
            above[4 * at] = red;
            above[4 * at + 1] = green;
            above[4 * at + 2] = blue;
            above[4 * at + 3] = 255 * (reach - fromCut / slope);
          }
        }
      }
    }
  }
  return buffers;
}

/** @param {number} pixels */
function blank(pixels) {
  return [0, 1].map(() => new Uint8ClampedArray(4 * pixels * pixels));
}

// All panels paint through these, since new ones for each picture would keep the collector busy.
let scratch = blank(0);

/**
 * Paints the bands on `fill` and the contour at the cut on `line`.
 * @param {HTMLCanvasElement} fill
 * @param {HTMLCanvasElement} line
 * @param {Contours} contours
 */
export function paintField(fill, line, contours) {
  const { pixels } = contours;
  if (scratch[0].length !== 4 * pixels * pixels) scratch = blank(pixels);
  const [below, above] = contourPixels(contours, scratch);
  surface(fill, pixels).putImageData(new ImageData(below, pixels), 0, 0);
  surface(line, pixels).putImageData(new ImageData(above, pixels), 0, 0);
}
