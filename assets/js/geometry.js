// A view is [x, y, radius]: the centre of a square part of the map, and half its side.
// Points and polygons are flat lists, x, y, x, y, …

export function toScreen([x, y, radius], side) {
  const zoom = side / (2 * radius);
  return (px, py) => [side / 2 + (px - x) * zoom, side / 2 - (py - y) * zoom];
}

export function toMap([x, y, radius], side, left, top) {
  return [x + ((2 * left) / side - 1) * radius, y - ((2 * top) / side - 1) * radius];
}

// Rounded to well under a pixel of the view, which keeps links short.
export function tidy(values, view) {
  const decimals = Math.max(0, Math.ceil(3 - Math.log10(view[2])));
  return Array.from(values, (value) => Number(value.toFixed(decimals)));
}

// The position of the nearest of the first `count` points, or -1 if none is within `reach`.
export function nearest(xy, [x, y], reach, count = xy.length / 2) {
  let [best, least] = [-1, reach * reach];
  for (let i = 0; i < count; i++) {
    const distance = (xy[2 * i] - x) ** 2 + (xy[2 * i + 1] - y) ** 2;
    if (distance <= least) [best, least] = [i, distance];
  }
  return best;
}

// The even-odd rule, as in kicviz/engine/scene.py.
export function inside(polygon, x, y) {
  let odd = false;
  for (let i = 0, j = polygon.length - 2; i < polygon.length; j = i, i += 2) {
    const rise = polygon[j + 1] - polygon[i + 1];
    if (polygon[i + 1] > y === polygon[j + 1] > y) continue;
    if (x < polygon[i] + ((y - polygon[i + 1]) * (polygon[j] - polygon[i])) / rise) odd = !odd;
  }
  return odd;
}
