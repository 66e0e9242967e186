// Filled contours and the red cut, painted pixel by pixel from a grid of log scores.
import { surface } from "./dom.js";
import { rgb } from "./theme.js";

const MOST_BANDS = 14;

// Bands of a round width that cover [low, high], in powers of ten.
export function bands([low, high]) {
  const rough = (high - low) / MOST_BANDS;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 2.5, 5, 10].find((multiple) => multiple * unit >= rough);
  const first = Math.floor(low / step);
  const count = Math.max(1, Math.ceil(high / step) - first);
  return { low: first * step, high: (first + count) * step, step, count };
}

export function bandColours(scale, ramp) {
  return Array.from({ length: scale.count }, (_, band) => ramp(band / (scale.count - 1 || 1)));
}

// Where each pixel along one axis falls on the grid, which may have been made for another view.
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

// Paints the bands on `fill` and the contour at `cut` on `line`, both square canvases.
// A pixel's distance to a contour is its gap in level over the slope, which gives smooth lines
// without tracing them.
export function paintField(fill, line, { field, view, scale, cut, theme, pixels, width }) {
  const under = new ImageData(pixels, pixels);
  const over = new ImageData(pixels, pixels);
  const [below, above] = [under.data, over.data];
  const [columns, across] = cells(field, view, 0, pixels);
  const [rows, up] = cells(field, view, 1, pixels);
  const colours = Uint8Array.from(bandColours(scale, theme.field).flat());
  const [red, green, blue] = rgb(theme.cut);
  const { levels, size } = field;
  const { low, step, count } = scale;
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
  surface(fill, pixels).putImageData(under, 0, 0);
  surface(line, pixels).putImageData(over, 0, 0);
}
