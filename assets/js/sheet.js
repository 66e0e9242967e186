// A contact sheet: one small picture for each pair of settings. A click sends the pair.
import { el, surface } from "./dom.js";
import { paintField } from "./field.js";
import { drawRings, paintPoints, paintScores, pointRadius } from "./marks.js";
import { floats, octets } from "./requests.js";

/** @import { Square } from "./geometry.js" */
/** @import { Host } from "./mount.js" */
/** @import { Theme } from "./theme.js" */

/**
 * @typedef {object} Cell
 * @property {string} levels Of a grid, or of the points if the sheet has no `size`.
 * @property {number[]} span
 * @property {number} cut
 * @property {number[]} top Positions among the points.
 * @property {string} void Why its scores mean nothing, if they do not.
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
  }

  /** @param {SheetData} data @param {Theme} theme */
  update({ home: view, size, rows, columns, cells, ...data }, theme) {
    const xy = floats(data.xy);
    const groups = octets(data.groups);
    const radius = (size ? 0.55 : 0.9) * pointRadius(groups.length, SIDE);
    const stage = { xy, view, theme, radius, side: SIDE, ratio: RATIO };
    const [points, line] = [el("canvas"), el("canvas")];
    paintPoints(points, { ...stage, groups, colours: theme.classes });

    /** @param {Cell} cell */
    const picture = ({ span, cut, top, ...cell }) => {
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

    /** @param {Cell} cell @param {string} name */
    const tile = (cell, name) => {
      const title = cell.void ? `${name}. ${cell.void}` : name;
      const attributes = {
        type: "button",
        title,
        "aria-label": name,
        onclick: () => this.host.send(cell.settings),
      };
      const element = el("button", attributes, picture(cell), cell.void ? el("span", {}, "no signal") : null);
      element.classList.toggle("void", Boolean(cell.void));
      element.classList.toggle("best", cell.best);
      return el("td", {}, element);
    };

    this.root.replaceChildren(
      el(
        "table",
        {},
        el("tr", {}, el("th"), ...columns.map((name) => el("th", { scope: "col" }, name))),
        ...rows.map((row, i) =>
          el(
            "tr",
            {},
            el("th", { scope: "row" }, row),
            ...cells[i].map((cell, j) => tile(cell, `${row}, ${columns[j]}`)),
          ),
        ),
      ),
    );
  }
}
