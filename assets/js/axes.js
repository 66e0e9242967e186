// Ticks and titles, to the left of a square plot and under it.
import { el, Layer, surface } from "./dom.js";
import { toScreen } from "./geometry.js";

/** @import { Square } from "./geometry.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ title: string, ticks: [number, string][] }} Axis Each tick's place and label. */

const BELOW = 38;

/** The room that `axes` take, as [left, below]. @param {Axis[] | null} axes */
export function gutters(axes) {
  if (!axes) return [0, 0];
  const longest = Math.max(4, ...axes[1].ticks.map(([, label]) => label.length));
  return [Math.ceil(26 + 6 * longest), BELOW];
}

/** `text`, cut short if it must be. @param {string} text @param {(text: string) => boolean} fits */
export function shortened(text, fits) {
  if (fits(text)) return text;
  let length = Math.min(text.length, 200);
  while (length > 1 && !fits(`${text.slice(0, length)}…`)) length--;
  return `${text.slice(0, length)}…`;
}

/** Holds a `.plot`, with a canvas behind it for the axes. */
export class Framed {
  #layer = new Layer();
  canvas = this.#layer.canvas;
  gutters = [0, 0];

  /** @param {HTMLElement} plot */
  constructor(plot) {
    this.canvas.className = "axes";
    this.element = el("div", { class: "framed" }, plot, this.canvas);
  }

  /** @param {number[]} room from `gutters` */
  makeRoom(room) {
    this.gutters = room;
    this.element.style.padding = `0 0 ${room[1]}px ${room[0]}px`;
    this.canvas.hidden = !room[0];
  }

  /** @param {Axis[]} axes @param {{ view: Square, side: number, ratio: number, theme: Theme }} how */
  draw(axes, { view, side, ratio, theme }) {
    const [left, below] = this.gutters;
    if (!this.#layer.stale(JSON.stringify([axes, view, side, ratio, left, theme.dark]))) return;
    const context = surface(
      this.canvas,
      Math.round((left + side) * ratio),
      Math.round((side + below) * ratio),
    );
    const width = (/** @type {string} */ text) => context.measureText(text).width;
    const place = toScreen(view, side);
    context.scale(ratio, ratio);
    context.translate(left, 0);
    Object.assign(context, { fillStyle: theme.ink, globalAlpha: 0.7, font: `11px ${theme.font}` });

    let taken = -left;
    for (const [at, label] of axes[0].ticks) {
      const [x] = place(at, 0);
      if (x < 0 || x > side) continue;
      context.fillRect(x - 0.5, side + 1, 1, 4);
      const start = Math.min(x - width(label) / 2, side - width(label));
      if (start < taken) continue;
      context.fillText(label, start, side + 16);
      taken = start + width(label) + 6;
    }
    context.textAlign = "right";
    for (const [at, label] of axes[1].ticks) {
      const [, y] = place(0, at);
      if (y < 0 || y > side) continue;
      context.fillRect(-5, y - 0.5, 4, 1);
      context.fillText(label, -8, Math.max(y + 4, 9), left - 24);
    }

    Object.assign(context, { globalAlpha: 0.9, textAlign: "center", font: `600 12.5px ${theme.font}` });
    const [across, up] = axes.map(({ title }) => shortened(title, (text) => width(text) <= side));
    context.fillText(across, side / 2, side + 33);
    context.rotate(-Math.PI / 2);
    context.fillText(up, -side / 2, 11 - left);
  }
}
