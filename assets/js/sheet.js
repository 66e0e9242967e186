// A contact sheet: one small picture for each pair of settings. A click sends the pair.
import { el, surface } from "./dom.js";
import { paintField } from "./field.js";
import { drawRings, paintPoints, paintScores, pointRadius } from "./marks.js";
import { floats, octets } from "./requests.js";

/** @import { Square } from "./geometry.js" */
/** @import { Host } from "./mount.js" */
/** @import { Theme } from "./theme.js" */

/**
 * @typedef {object} Picture
 * @property {string} levels Of a grid, or of the points if the sheet has no `size`.
 * @property {number[]} span
 * @property {number} cut
 * @property {number[]} top Positions among the points.
 * @property {string} void Why its scores mean nothing, if they do not.
 */

/**
 * @typedef {object} Cell
 * @property {Picture | null} picture Null until it has been computed.
 * @property {{ sign: string, name: string }[]} marks
 * @property {boolean} best
 * @property {unknown} settings
 */

/**
 * @typedef {{ home: Square, size: number, xy: string, groups: string }} Shared
 * @typedef {Shared & { rows: string[], columns: string[], cells: Cell[][] }} SheetData
 */

const SIDE = 110;
const RATIO = 2;

export default class Sheet {
  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.host = host;
    this.layout = "";
    /** @type {HTMLButtonElement[][]} */
    this.tiles = [];
    /** What each tile shows. The sheet comes again whenever a few more pictures are ready. */
    this.shown = new WeakMap();
  }

  /** @param {SheetData} data @param {Theme} theme */
  update({ home: view, size, rows, columns, cells, ...data }, theme) {
    const xy = floats(data.xy);
    const groups = octets(data.groups);
    const radius = (size ? 0.55 : 0.9) * pointRadius(groups.length, SIDE);
    const stage = { xy, view, theme, radius, side: SIDE, ratio: RATIO };
    const [points, line] = [el("canvas"), el("canvas")];
    paintPoints(points, { ...stage, groups, colours: theme.classes });

    /** @param {Picture} picture */
    const paint = ({ span, cut, top, ...cell }) => {
      const [canvas, levels] = [el("canvas"), floats(cell.levels)];
      const context = surface(canvas, SIDE * RATIO);
      if (size) {
        const field = { levels, size, view };
        paintField(canvas, line, { field, view, span, cut, theme, pixels: SIDE * RATIO, width: 2.4 });
        context.drawImage(points, 0, 0);
        context.drawImage(line, 0, 0);
      } else {
        paintScores(canvas, { ...stage, levels, span });
        context.scale(RATIO, RATIO);
        const marked = top.flatMap((i) => [xy[2 * i], xy[2 * i + 1]]);
        drawRings(context, marked, { ...stage, radius: 0.8, colour: theme.cut, width: 1.6 });
      }
      return canvas;
    };

    const layout = JSON.stringify([view, size, rows, columns, data, theme]);
    if (layout !== this.layout) this.#lay(rows, columns, cells);
    this.layout = layout;
    for (const [i, row] of cells.entries()) {
      for (const [j, cell] of row.entries()) {
        const [tile, state] = [this.tiles[i][j], JSON.stringify(cell)];
        if (this.shown.get(tile) === state) continue;
        this.shown.set(tile, state);
        fill(tile, cell, `${rows[i]}, ${columns[j]}`, cell.picture && paint(cell.picture));
      }
    }
  }

  /** @param {string[]} rows @param {string[]} columns @param {Cell[][]} cells */
  #lay(rows, columns, cells) {
    this.tiles = cells.map((row) =>
      row.map(({ settings }) => el("button", { type: "button", onclick: () => this.host.send(settings) })),
    );
    this.root.replaceChildren(
      el(
        "table",
        {},
        el("tr", {}, el("th"), ...columns.map((name) => el("th", { scope: "col" }, name))),
        ...rows.map((row, i) =>
          el("tr", {}, el("th", { scope: "row" }, row), ...this.tiles[i].map((tile) => el("td", {}, tile))),
        ),
      ),
    );
  }
}

/** @param {HTMLElement} tile @param {Cell} cell @param {string} settings @param {Element | null} canvas */
function fill(tile, { picture, marks, best }, settings, canvas) {
  const name = [settings, ...marks.map((mark) => mark.name)].join(", ");
  tile.setAttribute("aria-label", name);
  tile.title = picture?.void ? `${name}. ${picture.void}` : name;
  const classes = { waiting: !picture, void: picture?.void, marked: marks.length, best };
  for (const [own, on] of Object.entries(classes)) tile.classList.toggle(own, Boolean(on));
  tile.replaceChildren(canvas ?? "");
  if (picture?.void) tile.append(el("span", {}, "no signal"));
  if (marks.length) tile.append(el("b", {}, marks.map((mark) => mark.sign).join(" ")));
}
