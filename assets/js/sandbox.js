// Three methods on points that the person adds, drags and removes.
import { button } from "./dom.js";
import { onDrag } from "./dragging.js";
import { nearest, tidy, toMap } from "./geometry.js";
import { LandPicture, landLegend, landOf, shore, stranded, wayHome } from "./land.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";

/** @import { Press } from "./dragging.js" */
/** @import { Answer, Host } from "./mount.js" */

export default class Sandbox extends Live {
  #pictures = ["KIC-RBF", "IC", "KIC"].map(
    (name) => new LandPicture(`The flooded landscape of ${name}`, name),
  );
  #again = button("Start again", "Start again", () => this.set({ points: [] }));
  #showWayHome = wayHome(this);

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.actions.append(this.#again);
    for (const { element, canvas } of this.#pictures) {
      this.stage.append(element);
      onDrag(canvas, {
        begin: (at, reach) => this.#press(canvas, at, reach),
        end: () => this.settle(),
        holds: (at, reach) => (this.#find(canvas, at, reach)?.found ?? -1) >= 0,
      });
    }
  }

  /** The points, and which of them is at a place. @param {HTMLElement} canvas @param {number[]} at @param {number} reach */
  #find(canvas, at, reach) {
    if (!this.answer) return null;
    const [{ view }, side] = [this.answer.lands[0], canvas.clientWidth];
    /** @type {number[]} */
    const points = this.state.points.length ? this.state.points : tidy(floats(this.answer.points), view);
    const onMap = (/** @type {number[]} */ pixels) => {
      const [x, y] = pixels.map((pixel) => Math.min(Math.max(pixel, 0), side));
      return tidy(toMap(view, side, x, y), view);
    };
    return { points, onMap, found: nearest(points, onMap(at), (1.4 * reach * view[2]) / side) };
  }

  /**
   * A press on empty space adds a point. A point follows a drag, and a click removes it.
   * @param {HTMLElement} canvas @param {number[]} start @param {number} reach @returns {Press}
   */
  #press(canvas, start, reach) {
    const there = this.#find(canvas, start, reach);
    if (!there || !this.answer) return {};
    const { points, onMap, found } = there;
    const index = found < 0 ? points.length : 2 * found;
    if (index >= 2 * this.answer.most) return {};
    const change = (/** @type {number[]} */ point) => {
      this.stopSweeps();
      this.move({ points: points.toSpliced(index, 2, ...point) });
    };
    const removable = points.length > 2 * this.answer.fewest;
    return {
      drag: (at) => change(onMap(at)),
      click: () => (found < 0 ? change(onMap(start)) : removable && change([])),
    };
  }

  /** @param {Answer} answer */
  draw(answer) {
    const { theme, state } = this;
    const fitted = floats(answer.points);
    // A dragged point stays under the pointer, even if the fits are a step behind.
    const xy = state.points.length === fitted.length ? state.points : fitted;
    this.#pictures.forEach((picture, i) => {
      const land = landOf(answer.lands[i]);
      const cut = shore(land, answer.dry);
      picture.draw(theme, land, cut, xy, { puddles: i ? [] : stranded(land, cut, fitted) });
    });
    this.#again.disabled = !state.points.length;
    this.#showWayHome();
    this.explain(landLegend(theme));
    const [count, full] = [fitted.length / 2, fitted.length >= 2 * answer.most];
    const dry = Math.min(answer.dry, count - 1);
    this.say(
      `*${count}* points${full ? ", and no room for more" : ""}. The *${dry}* highest scores stay dry, and any that tie.`,
    );
  }
}
