// A contact sheet: one small picture for each pair of settings. A click sends the pair.
import { el, surface } from "./dom.js";
import { bands, paintField } from "./field.js";
import { drawRings, paintPoints, paintScores, pointRadius } from "./marks.js";
import { unpack } from "./server.js";
import { rgb } from "./theme.js";

const SIDE = 110;
const RATIO = 2;

export default class Sheet {
  constructor(root, send) {
    Object.assign(this, { root, send });
  }

  update({ home: view, size, rows, columns, cells, ...data }, theme) {
    const xy = unpack(data.xy);
    const groups = unpack(data.groups, Uint8Array);
    const radius = (size ? 0.55 : 0.9) * pointRadius(groups.length, SIDE);
    const stage = { xy, view, theme, radius, side: SIDE, ratio: RATIO };
    const [points, line] = [el("canvas"), el("canvas")];
    paintPoints(points, { ...stage, groups, colours: theme.classes.map(rgb) });

    const picture = ({ span, cut, top, ...cell }) => {
      const [canvas, levels, scale] = [el("canvas"), unpack(cell.levels), bands(span)];
      const context = surface(canvas, SIDE * RATIO);
      if (size) {
        const field = { levels, size, view };
        paintField(canvas, line, { field, view, scale, cut, theme, pixels: SIDE * RATIO, width: 2.4 });
        context.drawImage(points, 0, 0);
        context.drawImage(line, 0, 0);
      } else {
        paintScores(canvas, { ...stage, levels, scale });
        context.scale(RATIO, RATIO);
        const marked = top.flatMap((i) => [xy[2 * i], xy[2 * i + 1]]);
        drawRings(context, marked, { ...stage, radius: 0.8, colour: theme.cut, width: 1.6 });
      }
      return canvas;
    };

    const tile = (cell, name) => {
      const title = cell.void ? `${name}. ${cell.void}` : name;
      const attributes = { type: "button", title, "aria-label": name, onclick: () => this.send(cell.settings) };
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
