// One row in the data and on its t-SNE, with a thread to each of its neighbours in both.
import { toMap, toScreen } from "./geometry.js";
import { drawRow, moveRow } from "./handle.js";
import { LandPicture, landLegend, landOf } from "./land.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";

/** @import { Land } from "./land.js" */
/** @import { Answer, Host } from "./mount.js" */

const LEAST_SHARE = 0.005;
const FULL_SHARE = 0.1;

export default class Tsne extends Live {
  #data = new LandPicture("The data from the side. Arrow keys move the row.", "The data, from the side");
  #map = new LandPicture("The t-SNE of the data", "Its t-SNE");
  /** Every answer has the same two, so they are painted once. @type {Land[]} */
  #lands = [];

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(this.#data.element, this.#map.element);
    const view = () => this.answer?.data.land.view;
    moveRow(
      this,
      this.#data.canvas,
      () => {
        const [right, down] = toScreen(view(), 1)(this.state.along, this.state.height);
        return [right, 1 - down];
      },
      ([right, up]) => {
        const [along, height] = toMap(view(), 1, right, 1 - up);
        return { along: this.#nearestStep("along", along), height: this.#nearestStep("height", height) };
      },
    );
  }

  /** @param {string} name @param {number} value */
  #nearestStep(name, value) {
    const steps = this.data.sliders.find((slider) => slider.name === name)?.steps ?? [value];
    return steps.reduce((best, step) => (Math.abs(step - value) < Math.abs(best - value) ? step : best));
  }

  /** @param {Answer} answer */
  draw({ data, map, shares }) {
    const { theme, state } = this;
    if (!this.#lands.length) this.#lands = [landOf(data.land), landOf(map.land)];
    this.#drawIn(this.#data, this.#lands[0], { ...data, place: [state.along, state.height] }, floats(shares));
    this.#drawIn(this.#map, this.#lands[1], map, floats(shares));
    this.explain([
      ...landLegend(theme).slice(0, 3),
      ["ring", theme.ink, "the row: drag it"],
      ["dot", theme.selected, "its neighbours"],
    ]);
    const stands = (/** @type {number} */ rank) => `*${rank === 1 ? "dry" : "under water"}*, at rank ${rank}`;
    this.say(`In the data the row is ${stands(data.rank)}. On the map it is ${stands(map.rank)}.`);
  }

  /**
   * The water just covers the other rows.
   * @param {LandPicture} picture @param {Land} land @param {Answer} own @param {Float32Array} shares
   */
  #drawIn(picture, land, own, shares) {
    const { theme } = this;
    const xy = floats(own.points);
    const drawn = picture.draw(theme, land, Math.max(...land.levels), xy);
    const { context, place, side } = drawn;
    const row = place(own.place[0], own.place[1]);
    context.fillStyle = context.strokeStyle = theme.selected;
    shares.forEach((share, i) => {
      if (share < LEAST_SHARE) return;
      const [strength, [x, y]] = [
        Math.sqrt(Math.min(share / FULL_SHARE, 1)),
        place(xy[2 * i], xy[2 * i + 1]),
      ];
      Object.assign(context, { globalAlpha: 0.8 * strength, lineWidth: 0.5 + (strength * side) / 350 });
      context.stroke(new Path2D(`M${row}L${x},${y}`));
      context.globalAlpha = 1;
      context.beginPath();
      context.arc(x, y, side / 125, 0, 2 * Math.PI);
      context.fill();
    });
    drawRow(drawn, theme, row, own.rank === 1);
  }
}
