// The panels as they stand on screen, saved as one PNG with their titles, legend and caveats.
import { BAR_HEIGHT } from "./colourbar.js";
import { el, surface } from "./dom.js";
import { SCORE } from "./state.js";

/** @import Explorer from "./explorer.js" */
/** @import { Entry } from "./legend.js" */

const [SIDE, RATIO, GAP, TITLE, LINE] = [480, 2, 16, 28, 20];

/**
 * Lays pieces out in lines.
 * @template Piece
 * @param {Piece[]} pieces
 * @param {(piece: Piece) => number} widthOf
 * @param {number} width
 */
export function flow(pieces, widthOf, width) {
  let [x, line] = [0, 0];
  return pieces.map((piece) => {
    if (x > 0 && x + widthOf(piece) > width) [x, line] = [0, line + 1];
    const placed = { x, line, piece };
    x += widthOf(piece);
    return placed;
  });
}

/** @param {Explorer} explorer */
export function savePicture(explorer) {
  const { panels, theme, data } = explorer;
  const { columns } = data;
  const [left, below] = panels[0].framed.gutters;
  const cellHeight = TITLE + SIDE + below + BAR_HEIGHT + 4 + LINE * (data.onMap ? 1 : 2);
  const width = columns * (left + SIDE + GAP) + GAP;
  const canvas = el("canvas");
  let context = surface(canvas, 1);
  const font = `13px ${theme.font}`;
  context.font = font;
  /** @param {string} text */
  const measure = (text) => context.measureText(text).width;

  const notes = panels.flatMap(({ spec, frame, error }) =>
    (frame?.notes ?? [error]).map((note) => `${spec.label}: ${note}`),
  );
  const words = [...data.notes, ...notes].join(" ").split(" ");
  const title = explorer.points?.legend.title || (explorer.state.colour === SCORE ? "Score" : "");
  /** @type {Entry[]} */
  const heading = title ? [["title", "", `${title}:`]] : [];
  const legend = flow(
    [...heading, ...explorer.tools.entries],
    (entry) => measure(entry[2]) + 30,
    width - 2 * GAP,
  );
  const prose = flow(words, (word) => measure(`${word} `), width - 2 * GAP);
  const legendTop = Math.ceil(panels.length / columns) * cellHeight + GAP + 6;
  const proseTop = legendTop + LINE * ((legend.at(-1)?.line ?? 0) + 1);
  const height = proseTop + LINE * ((prose.at(-1)?.line ?? 0) + 1);

  context = surface(canvas, width * RATIO, height * RATIO);
  context.scale(RATIO, RATIO);
  context.fillStyle = theme.background;
  context.fillRect(0, 0, width, height);
  /** @param {string} text @param {number} x @param {number} y */
  const write = (text, x, y, style = font, colour = theme.ink) => {
    Object.assign(context, { font: style, fillStyle: colour });
    context.fillText(text, x, y);
  };

  explorer.paint(SIDE, RATIO);
  panels.forEach((panel, index) => {
    const x = GAP + left + (index % columns) * (left + SIDE + GAP);
    const y = GAP / 2 + Math.floor(index / columns) * cellHeight + TITLE;
    write(panel.spec.label, x, y - 8, `bold 16px ${theme.font}`);
    const caption = panel.caption.textContent + (panel.frames.coarse ? " · preview" : "");
    write(caption, x + measure(panel.spec.label) + 10, y - 8);
    context.drawImage(panel.canvas, x, y, SIDE, SIDE);
    if (!panel.frame) return;
    if (left) context.drawImage(panel.framed.canvas, x - left, y, left + SIDE, SIDE + below);
    context.drawImage(panel.bar, x, y + SIDE + below + 4, SIDE, BAR_HEIGHT);
    const lines = [panel.frame.truth, panel.figures.textContent].filter(Boolean);
    for (const [i, line] of lines.entries()) write(line, x, y + SIDE + below + BAR_HEIGHT + LINE * (i + 1));
  });
  explorer.paint();

  const symbols = { dot: "●", ring: "○", line: "━", title: "" };
  for (const { x, line, piece } of legend) {
    write(symbols[piece[0]], GAP + x, legendTop + LINE * line, font, piece[1]);
    write(piece[2], GAP + x + 15, legendTop + LINE * line);
  }
  for (const { x, line, piece } of prose) write(piece, GAP + x, proseTop + LINE * line);
  el("a", { href: canvas.toDataURL("image/png"), download: "kicviz-figure.png" }).click();
}
