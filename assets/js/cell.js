// A row of three cells, and its place on the landscape of its score.
import { along } from "./chart.js";
import { button, el, format } from "./dom.js";
import { drawRow, moveRow } from "./handle.js";
import { LandPicture, landLegend, landOf } from "./land.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";

/** @import { Land } from "./land.js" */
/** @import { Answer, Host } from "./mount.js" */

/** @typedef {{ name: string, title: string, range: number[], step: number, ticks: number[], unit: string }} Axis */
/** @typedef {ReturnType<LandPicture["draw"]>} Drawn */

const MARGIN = 0.03; // A drag stops this far from the edge, so that the row stays in sight.

export default class Cell extends Live {
  #picture = new LandPicture("Penguins by flipper length and mass. Arrow keys move the row.");
  #cells = el("div", { class: "cells" });
  #verdict = el("p", { class: "verdict" });
  /** Each species' landscape, so that it is not painted again at each step. @type {Record<string, Land>} */
  #lands = {};

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(this.#picture.element, el("div", { class: "judged" }, this.#cells, this.#verdict));
    const valueAt = (/** @type {Axis} */ { range: [low, high], step }, /** @type {number} */ share) =>
      step * Math.round((low + (high - low) * Math.min(Math.max(share, MARGIN), 1 - MARGIN)) / step);
    moveRow(
      this,
      this.#picture.canvas,
      () => this.#place,
      (place) => Object.fromEntries(this.#axes.map((axis, i) => [axis.name, valueAt(axis, place[i])])),
    );
  }

  /** @returns {Axis[]} */
  get #axes() {
    return this.answer?.axes;
  }

  get #place() {
    return this.#axes.map((axis) => along(axis, this.state[axis.name]));
  }

  /** @param {Answer} answer */
  draw(answer) {
    const { theme, state } = this;
    const { species, cells, score } = answer;
    this.#lands[species] ??= landOf(answer.land);
    const drawn = this.#picture.draw(theme, this.#lands[species], state.strictness, floats(answer.points));
    const flagged = score > state.strictness;
    this.#drawAround(drawn, floats(answer.others));
    this.#drawRanges(drawn, [cells[1].range, cells[2].range]);
    drawRow(drawn, theme, drawn.place(this.#place[0], this.#place[1]), flagged);

    this.#showRow(answer, flagged);
    this.#showSpecies(answer.choices);
    this.explain([
      ...landLegend(theme).slice(0, 3),
      ["ring", theme.ink, "the row: drag it"],
      ["dot", theme.ink, species],
      ["dot", theme.muted, "other species"],
      ["line", theme.selected, "expected from the rest of the row"],
    ]);
  }

  /** The other species, and the axes' ticks. @param {Drawn} drawn @param {Float32Array} others */
  #drawAround({ context, place, side, em }, others) {
    const [across, up] = this.#axes;
    const dots = new Path2D();
    for (let i = 0; i < others.length; i += 2) {
      const [x, y] = place(others[i], others[i + 1]);
      dots.moveTo(x, y);
      dots.arc(x, y, side / 190, 0, 2 * Math.PI);
    }
    Object.assign(context, { fillStyle: this.theme.muted, globalAlpha: 0.75 }).fill(dots);
    Object.assign(context, { fillStyle: this.theme.ink, textAlign: "center" });
    for (const tick of across.ticks) {
      context.fillRect(side * along(across, tick) - 0.5, side - 5, 1, 5);
      context.fillText(format(tick), side * along(across, tick), side - em);
    }
    context.textAlign = "left";
    for (const tick of up.ticks) {
      context.fillRect(0, side * (1 - along(up, tick)) - 0.5, 5, 1);
      context.fillText(format(tick), 8, side * (1 - along(up, tick)));
    }
    Object.assign(context, { globalAlpha: 1, font: `600 ${em}px ${this.theme.font}` });
    context.fillText(`${up.title}, ${up.unit}`, 8, em);
    context.textAlign = "right";
    context.fillText(`${across.title}, ${across.unit}`, side - 8, side - 2.3 * em);
  }

  /**
   * Changing one cell moves the row along a line. On each, a bar spans the values that are expected.
   * @param {Drawn} drawn @param {number[][]} ranges
   */
  #drawRanges({ context, place, side }, ranges) {
    this.#axes.forEach((axis, i) => {
      const stroke = (/** @type {number[]} */ ends) => {
        const [from, to] = ends.map((end) => this.#place.with(i, end)).map(([x, y]) => place(x, y));
        context.stroke(new Path2D(`M${from}L${to}`));
      };
      Object.assign(context, { strokeStyle: this.theme.ink, globalAlpha: 0.3, lineWidth: 1 });
      stroke([0, 1]);
      Object.assign(context, { strokeStyle: this.theme.selected, globalAlpha: 0.9, lineWidth: side / 85 });
      stroke(ranges[i].map((end) => along(axis, end)));
    });
  }

  /** @param {Answer} answer @param {boolean} flagged */
  #showRow({ cells, score, blamed, reason }, flagged) {
    const units = ["", ...this.#axes.map(({ unit }) => ` ${unit}`)];
    this.#cells.style.cssText = `--cut: ${this.theme.cut}; --expected: ${this.theme.selected}`;
    this.#cells.replaceChildren(
      ...cells.map((/** @type {Answer} */ { name, text, expected }, /** @type {number} */ i) =>
        el(
          "div",
          flagged && i === blamed ? { class: "blamed" } : {},
          el("small", {}, name),
          el("b", {}, text + units[i]),
          el("small", { class: "expected", title: "Expected from the rest of the row" }, expected),
        ),
      ),
    );
    this.#verdict.replaceChildren(
      el("b", {}, `Score ${score.toFixed(2)}: ${flagged ? "flagged" : "not flagged"}. `),
      flagged ? reason : "",
    );
  }

  /** @param {string[]} choices */
  #showSpecies(choices) {
    if (!this.actions.children.length) {
      this.actions.append(...choices.map((species) => button(species, species, () => this.set({ species }))));
    }
    for (const choice of this.actions.children) {
      choice.setAttribute("aria-pressed", String(choice.textContent === this.state.species));
    }
  }
}
