// A lesson's chart: axes on a canvas, and curves, dots and words in the axes' units.
import { el, surface } from "./dom.js";

/** @import { Theme } from "./theme.js" */

/** @typedef {{ range: number[], ticks: number[], title: string, log?: boolean }} Scale */
/** @typedef {{ colour: string, width?: number, dashed?: boolean }} Pen */

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** @param {number} value */
export function tickLabel(value) {
  if (value < 1e4) return value.toLocaleString("en-GB").replace("-", "−");
  return `10${[...String(Math.round(Math.log10(value)))].map((digit) => SUPERSCRIPTS[Number(digit)]).join("")}`;
}

/** How far along `scale` a value lies, from 0 to 1. @param {Scale} scale @param {number} value */
export function along({ range, log }, value) {
  const [low, high, at] = [...range, value].map(log ? Math.log : Number);
  return (at - low) / (high - low);
}

/** `count` even steps from -reach to reach. @param {number} reach @param {number} count */
export function evenSteps(reach, count) {
  return Array.from({ length: count }, (_, i) => reach * ((2 * i) / (count - 1) - 1));
}

/**
 * Clears a canvas for drawing in CSS pixels, in the type of the text round it.
 * @param {HTMLCanvasElement} canvas
 * @param {Theme} theme
 */
export function prepare(canvas, theme) {
  const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, Math.min(devicePixelRatio, 2)];
  const context = surface(canvas, Math.round(width * ratio), Math.round(height * ratio));
  const em = 0.92 * Number.parseFloat(getComputedStyle(canvas).fontSize);
  context.scale(ratio, ratio);
  Object.assign(context, { font: `${em}px ${theme.font}`, textBaseline: "middle", lineJoin: "round" });
  return { context, width, height, ratio, em };
}

export class Chart {
  canvas = el("canvas", { role: "img" });
  /** The left edge and the width of the axes' box, as last drawn. */
  across = [0, 1];

  /** @param {string} label */
  constructor(label) {
    this.canvas.setAttribute("aria-label", label);
  }

  /** Draws the axes, and returns what draws inside them. @param {Theme} theme @param {Scale} x @param {Scale} y */
  begin(theme, x, y) {
    const { context, width, height, em } = prepare(this.canvas, theme);
    const [left, top] = [2.7 * em, 1.7 * em];
    const [wide, high] = [width - left - 0.7 * em, height - top - (x.title ? 2.7 : 0.6) * em];
    this.across = [left, wide];
    /** @type {(a: number, b: number) => [number, number]} */
    const place = (a, b) => [left + wide * along(x, a), top + high * (1 - along(y, b))];

    Object.assign(context, { fillStyle: theme.ink, globalAlpha: 0.1 });
    for (const tick of y.ticks) context.fillRect(left, place(0, tick)[1] - 0.5, wide, 1);
    Object.assign(context, { globalAlpha: 0.7, textAlign: "right" });
    for (const tick of y.ticks) context.fillText(tickLabel(tick), left - 6, place(0, tick)[1]);
    context.textAlign = "center";
    for (const tick of x.title ? x.ticks : []) {
      context.fillRect(place(tick, 1)[0] - 0.5, top + high, 1, 4);
      context.fillText(tickLabel(tick), place(tick, 1)[0], top + high + em);
    }
    context.fillText(x.title, left + wide / 2, top + high + 2.1 * em);
    Object.assign(context, { globalAlpha: 1, textAlign: "left", font: `600 ${em}px ${theme.font}` });
    context.fillText(y.title, 0, 0.7 * em);
    context.beginPath();
    context.rect(0, top - 0.3 * em, width, high + 0.6 * em);
    context.clip();

    return {
      em,
      place,
      /** @param {ArrayLike<number>} xs @param {ArrayLike<number>} ys @param {Pen} pen */
      line(xs, ys, { colour, width = 0.22 * em, dashed }) {
        context.beginPath();
        for (let i = 0; i < xs.length; i++) context.lineTo(...place(xs[i], ys[i]));
        context.setLineDash(dashed ? [0.45 * em, 0.35 * em] : []);
        Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
        context.setLineDash([]);
      },
      /** @param {number} a @param {number} b @param {string} colour */
      dot(a, b, colour, radius = 0.27 * em) {
        context.beginPath();
        context.arc(...place(a, b), radius, 0, 2 * Math.PI);
        Object.assign(context, { strokeStyle: theme.background, lineWidth: radius / 2 }).stroke();
        Object.assign(context, { fillStyle: colour }).fill();
      },
      /**
       * Words beside a place, moved by so many ems to the right and up.
       * @param {string} text @param {number[]} at @param {number[]} by @param {string} colour
       */
      label(text, [a, b], [right, up], colour) {
        const [px, py] = place(a, b);
        context.textAlign = right < 0 ? "right" : "left";
        Object.assign(context, { strokeStyle: theme.background, lineWidth: 4, fillStyle: colour });
        context.strokeText(text, px + right * em, py - up * em);
        context.fillText(text, px + right * em, py - up * em);
      },
    };
  }
}
