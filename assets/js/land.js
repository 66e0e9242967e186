// A score as a flooded landscape, from above: water where it is low, and dry land where it is high.
import { prepare } from "./chart.js";
import { button, el, Layer } from "./dom.js";
import { paintField } from "./field.js";
import { toScreen } from "./geometry.js";
import { floats, octets } from "./requests.js";

/** @import { Field } from "./field.js" */
/** @import { Flat } from "./geometry.js" */
/** @import { Entry } from "./legend.js" */
/** @import { Live } from "./live.js" */
/** @import { Answer } from "./mount.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ field: Field, levels: Float32Array, sorted: Float32Array }} Land With the points' levels. */

// From the deepest water to the shore, and from the shore to the highest land.
const WATER = {
  light: ["#78b0e8", "#92c1ee", "#add1f3"],
  dark: ["#123a70", "#184785", "#20569b"],
};
const DRY = {
  light: ["#faf3e1", "#f4e9cf", "#eddebc", "#e5d2aa", "#dcc699", "#d3ba89"],
  dark: ["#26231d", "#2f2a21", "#383125", "#413929", "#4b412e", "#554933"],
};

const TIE = 1e-5; // In log₁₀ of the score.

/** @type {WeakMap<Answer, Land>} */
const decoded = new WeakMap();

/** What `packed_land` in kicviz/view/lessons/planes.py made. @param {Answer} answer @returns {Land} */
export function landOf(answer) {
  const { view, size, low, step, grid } = answer;
  const known = decoded.get(answer);
  if (known) return known;
  const field = {
    view,
    size,
    levels: Float32Array.from(new Uint16Array(octets(grid).buffer), (n) => low + step * n),
  };
  const levels = floats(answer.levels);
  const land = { field, levels, sorted: levels.toSorted() };
  decoded.set(answer, land);
  return land;
}

/**
 * The level that leaves so many of the points dry, with any that tie with them.
 * @param {Pick<Land, "sorted">} land @param {number} dry
 */
export function shore({ sorted }, dry) {
  const wet = Math.max(sorted.length - dry, 1);
  const lowestDry = sorted[wet] ?? sorted[wet - 1] + 0.02;
  return Math.min((sorted[wet - 1] + lowestDry) / 2, lowestDry - TIE);
}

/** How many of the `levels` are dry. @param {Float32Array} levels @param {number} cut */
export function countDry(levels, cut) {
  return levels.filter((level) => level > cut).length;
}

/**
 * A grid's value inside a cell.
 * @param {Float32Array} grid @param {number} cell @param {number} size @param {number} u @param {number} v
 */
export function between(grid, cell, size, u, v) {
  const below = grid[cell] + u * (grid[cell + 1] - grid[cell]);
  return below + v * (grid[cell + size] + u * (grid[cell + size + 1] - grid[cell + size]) - below);
}

/**
 * The wet points whose pools are so small that they fall between the lines of the grid.
 * @param {Pick<Land, "field" | "levels">} land @param {number} cut @param {Flat} xy
 */
export function stranded({ field: { view, size, levels: grid }, levels }, cut, xy) {
  return [...levels.keys()].filter((i) => {
    const [x, y] = [0, 1].map((axis) => (((xy[2 * i + axis] - view[axis]) / view[2] + 1) * (size - 1)) / 2);
    if (levels[i] > cut || Math.min(x, y) < 0 || Math.max(x, y) >= size - 1) return false;
    return between(grid, (y | 0) * size + (x | 0), size, x % 1, y % 1) > cut;
  });
}

/** @param {Theme} theme */
export function landColours(theme) {
  const mode = theme.dark ? "dark" : "light";
  return { water: WATER[mode], dry: DRY[mode] };
}

/** @param {Theme} theme @returns {Entry[]} */
export function landLegend(theme) {
  const { water, dry } = landColours(theme);
  return [
    ["dot", water[theme.dark ? 2 : 0], "water: low score"],
    ["dot", dry[5], "land: high score"],
    ["line", theme.cut, "shore"],
    ["dot", theme.cut, "dry point"],
  ];
}

/** A button that leaves the `view` that a link gave. Call the result at each drawing. @param {Live} live */
export function wayHome(live) {
  const home = button("Reset view", "Reset view", () => live.set({ view: [] }));
  home.hidden = true;
  live.actions.append(home);
  return () => {
    home.hidden = !live.state.view.length;
  };
}

/** Paints the water and the land, and the shore apart from them, when they have changed. */
class Flood {
  fill = new Layer();
  line = el("canvas");

  /** @param {Land} land @param {number} cut @param {Theme} theme @param {number} pixels @param {number} width */
  paint({ field, sorted }, cut, theme, pixels, width) {
    if (!this.fill.stale(field.levels, cut, theme.dark, pixels)) return this;
    const { water, dry } = landColours(theme);
    const highest = field.levels.reduce((most, level) => Math.max(most, level));
    const [depth, height] = [cut - sorted[0], highest - cut].map((range) => Math.max(range, 1e-3));
    const band = Math.max(depth / water.length, height / (3 * dry.length));
    const span = [cut - water.length * band, cut + dry.length * band]; // So the colours change at the shore.
    const how = {
      view: field.view,
      span,
      cut,
      pixels,
      width,
      theme: { ...theme, bands: [...water, ...dry] },
    };
    paintField(this.fill.canvas, this.line, { field, ...how });
    return this;
  }
}

/** @param {CanvasPath} path @param {number[]} centre @param {number} radius */
function disc(path, [x, y], radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}

export class LandPicture {
  canvas = el("canvas", { role: "img" });
  #flood = new Flood();
  #other = new Flood();

  /** @param {string} label @param {string} [caption] */
  constructor(label, caption) {
    this.canvas.setAttribute("aria-label", label);
    this.element = el("figure", { class: "square" }, this.canvas, caption && el("figcaption", {}, caption));
  }

  /**
   * Draws the land flooded to `cut`, and the points on it. Returns what draws more on top.
   * @param {Theme} theme
   * @param {Land} land
   * @param {number} cut
   * @param {Flat} xy
   * @param {{ crossed?: Uint8Array, beside?: { land: Land, cut: number }, puddles?: number[] }} [more]
   *   points to cross out, another shore to draw in grey, and points to draw in a puddle
   */
  draw(theme, land, cut, xy, { crossed, beside, puddles = [] } = {}) {
    const { context, width: side, ratio, em } = prepare(this.canvas, theme);
    const pixels = this.canvas.width;
    const flood = this.#flood.paint(land, cut, theme, pixels, (1.2 + side / 400) * ratio);
    context.drawImage(flood.fill.canvas, 0, 0, side, side);
    if (beside) {
      const other = this.#other.paint(
        beside.land,
        beside.cut,
        { ...theme, cut: theme.muted },
        pixels,
        3 * ratio,
      );
      context.drawImage(other.line, 0, 0, side, side);
    }
    context.drawImage(flood.line, 0, 0, side, side);

    const place = toScreen(land.field.view, side);
    const radius = xy.length > 400 ? Math.max(side / 270, 0.9) : Math.max(side / 150, 1.4);
    // The water goes over the shores, so that puddles which touch become one.
    for (const [colour, margin] of [
      /** @type {const} */ ([theme.cut, 3.2]),
      /** @type {const} */ ([landColours(theme).water[2], 2]),
    ]) {
      context.beginPath();
      for (const i of puddles) disc(context, place(xy[2 * i], xy[2 * i + 1]), radius + (margin * side) / 560);
      Object.assign(context, { fillStyle: colour }).fill();
    }
    for (const dry of [false, true]) {
      const [dots, crosses] = [new Path2D(), new Path2D()];
      const size = dry ? radius + side / 250 : radius;
      for (let i = 0; i < xy.length / 2; i++) {
        if (land.levels[i] > cut !== dry) continue;
        const [x, y] = place(xy[2 * i], xy[2 * i + 1]);
        const arm = radius + side / 220;
        if (crossed?.[i])
          crosses.addPath(
            new Path2D(`M${x - arm},${y - arm}l${2 * arm},${2 * arm}m0,${-2 * arm}l${-2 * arm},${2 * arm}`),
          );
        else disc(dots, [x, y], size);
      }
      const colour = dry ? theme.cut : theme.ink;
      Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 0.7 + side / 450 });
      context.globalAlpha = dry ? 1 : 0.8;
      context.fill(dots);
      context.stroke(crosses);
    }
    context.fillStyle = context.strokeStyle = theme.ink;
    return { context, place, side, em };
  }
}
