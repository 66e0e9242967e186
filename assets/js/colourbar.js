// The strip under a panel: its colours, round scores along them, and the cut.
import { el, format, surface } from "./dom.js";
/** @import { Theme } from "./theme.js" */

export const BAR_HEIGHT = 26;

/** Round scores within a span. @param {number[]} span in powers of ten @param {number} most */
export function ticks([low, high], most) {
  /** @param {number[]} values */
  const within = (values) => values.filter((v) => Math.log10(v) >= low && Math.log10(v) <= high);
  /** @type {number[]} */
  const decades = [];
  for (let power = Math.floor(low); power <= high; power++) decades.push(10 ** power);
  for (const multiples of [[1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 4, 5, 7]]) {
    const values = within(decades.flatMap((decade) => multiples.map((m) => m * decade)));
    const every = Math.ceil(values.length / most);
    if (values.length >= 3) return values.filter((_, index) => index % every === 0);
  }
  return [10 ** low, 10 ** high];
}

/** Scores as text, with as many digits as it takes to tell them apart. @param {number[]} scores */
export function labels(scores) {
  const written = (/** @type {number} */ digits) =>
    scores.map((score) =>
      score >= 1e6
        ? Number(score.toPrecision(digits)).toExponential().replace("+", "")
        : format(score, digits),
    );
  return written([3, 4, 5].find((digits) => new Set(written(digits)).size === scores.length) ?? 6);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {{ span: number[], cut: number, given?: number[][] }} scale `given` ticks are [level, score]
 * @param {{ theme: Theme, side: number, ratio: number }} how
 */
export function paintColourbar(canvas, { span, cut, given }, { theme, side, ratio }) {
  const colours = theme.bands;
  // Setting the font of a canvas that is on the page would lay the whole page out.
  const draft = el("canvas");
  const [across, down] = [Math.round(side * ratio), Math.round(BAR_HEIGHT * ratio)];
  const context = surface(draft, across, down);
  context.scale(ratio, ratio);
  /** @param {number} level */
  const place = (level) => (side * (level - span[0])) / (span[1] - span[0]);
  colours.forEach((colour, index) => {
    context.fillStyle = colour;
    context.fillRect((side * index) / colours.length, 3, side / colours.length + 1, 7);
  });
  context.fillStyle = theme.cut;
  context.fillRect(Math.min(Math.max(place(cut) - 1.5, 0), side - 3), 0, 3, 13);

  context.fillStyle = context.strokeStyle = theme.ink;
  context.globalAlpha = 0.2;
  context.strokeRect(0.5, 3.5, side - 1, 6);
  context.globalAlpha = 0.7;
  context.font = `11px ${theme.font}`;
  const marks = given ?? ticks(span, Math.floor(side / 62)).map((score) => [Math.log10(score), score]);
  let room = side; // Labels go from the right, and one that would touch the last is left out.
  for (const [i, text] of [...labels(marks.map(([, score]) => score)).entries()].reverse()) {
    const { width } = context.measureText(text);
    const x = place(marks[i][0]);
    const left = Math.min(Math.max(x - width / 2, 0), side - width);
    if (left + width > room + 0.5) continue;
    context.fillRect(Math.min(x, side - 1), 10, 1, 3);
    context.fillText(text, left, 24);
    room = left - 6;
  }
  surface(canvas, across, down).drawImage(draft, 0, 0);
}
