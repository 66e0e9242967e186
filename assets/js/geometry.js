// Between the map and the screen.

/** @typedef {number[]} Square The part of the map in view, as [x, y, radius]: its centre and half its side. */
/** @typedef {number[] | Float32Array} Flat Points, or a polygon's corners, as x, y, x, y, … */

/** @param {Square} view @param {number} side @returns {(x: number, y: number) => [number, number]} */
export function toScreen([x, y, radius], side) {
  const zoom = side / (2 * radius);
  return (px, py) => [side / 2 + (px - x) * zoom, side / 2 - (py - y) * zoom];
}

/**
 * @param {Square} view
 * @param {number} side
 * @param {number} left
 * @param {number} top
 */
export function toMap([x, y, radius], side, left, top) {
  return [x + ((2 * left) / side - 1) * radius, y - ((2 * top) / side - 1) * radius];
}

/**
 * Rounded to well under a pixel of the view, which keeps links short.
 * @param {Flat} values
 * @param {Square} view
 */
export function tidy(values, view) {
  const decimals = Math.max(0, Math.ceil(3 - Math.log10(view[2])));
  return Array.from(values, (value) => Number(value.toFixed(decimals)));
}

/**
 * The position of the nearest of the points, or -1 if none is within `reach`.
 * @param {Flat} xy
 * @param {number[]} at
 * @param {number} reach
 */
export function nearest(xy, [x, y], reach) {
  let [best, least] = [-1, reach * reach];
  for (let i = 0; i < xy.length / 2; i++) {
    const distance = (xy[2 * i] - x) ** 2 + (xy[2 * i + 1] - y) ** 2;
    if (distance <= least) [best, least] = [i, distance];
  }
  return best;
}

/**
 * The even-odd rule, as in kicviz/engine/scene.py.
 * @param {Flat} polygon
 * @param {number} x
 * @param {number} y
 */
export function inside(polygon, x, y) {
  let odd = false;
  for (let i = 0, j = polygon.length - 2; i < polygon.length; j = i, i += 2) {
    const rise = polygon[j + 1] - polygon[i + 1];
    if (polygon[i + 1] > y === polygon[j + 1] > y) continue;
    if (x < polygon[i] + ((y - polygon[i + 1]) * (polygon[j] - polygon[i])) / rise) odd = !odd;
  }
  return odd;
}

/**
 * The view that keeps the map under two fingers. They are given in CSS pixels, as x, y, x, y.
 * @param {Square} view when they were at `from`
 * @param {number} side
 * @param {number[]} from
 * @param {number[]} to
 * @param {Square} home
 */
export function pinched(view, side, from, to, home) {
  const [before, after] = [from, to].map(([a, b, c, d]) => Math.max(Math.hypot(c - a, d - b), 1));
  const [, , radius] = zoomed(view, before / after, view, home);
  const [x, y] = toMap(view, side, (from[0] + from[2]) / 2, (from[1] + from[3]) / 2);
  const [right, up] = toMap([0, 0, radius], side, (to[0] + to[2]) / 2, (to[1] + to[3]) / 2);
  return [x - right, y - up, radius];
}

/**
 * The view scaled by `factor` about a point, as far as the limits round `home` allow.
 * @param {Square} view
 * @param {number} factor
 * @param {number[]} about
 * @param {Square} home
 */
export function zoomed([x, y, radius], factor, [px, py], home) {
  const scale = Math.min(Math.max(radius * factor, home[2] / 1000), 16 * home[2]) / radius;
  return [px + (x - px) * scale, py + (y - py) * scale, radius * scale];
}
