// A landscape flooded to a level, from above and from the side.
import { button, format, Layer } from "./dom.js";
import { onDrag } from "./dragging.js";
import { countDry, LandPicture, landLegend, landOf, shore, wayHome } from "./land.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";
import { Terrain } from "./terrain.js";

/** @import { Answer, Host } from "./mount.js" */

const SHAPES = { ring: "Ring", moons: "Moons" };
const TILTS = [0.3, 1.45];

export default class Levels extends Live {
  #above = new LandPicture("The flooded landscape from above");
  #terrain = new Terrain();
  #drawnAbove = new Layer();
  #shapes = Object.entries(SHAPES).map(([shape, name]) => ({
    shape,
    element: button(name, name, () => this.set({ shape })),
  }));
  #showWayHome;

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(this.#terrain.element, this.#above.element);
    this.actions.append(...this.#shapes.map(({ element }) => element));
    this.#showWayHome = wayHome(this);
    const terrain = this.#terrain;
    onDrag(terrain.canvas, {
      begin: ([x, y]) => {
        const { turn, tilt } = terrain.camera;
        const rate = 3 / terrain.canvas.clientWidth;
        return { drag: (at) => this.#look(turn - rate * (at[0] - x), tilt + rate * (at[1] - y)) };
      },
      nudge: (right, up) => this.#look(terrain.camera.turn - 0.2 * right, terrain.camera.tilt - 0.1 * up),
    });
  }

  /** @param {number} turn @param {number} tilt */
  #look(turn, tilt) {
    this.#terrain.camera = { turn, tilt: Math.min(Math.max(tilt, TILTS[0]), TILTS[1]) };
    this.redraw();
  }

  /** @param {Answer} answer */
  draw(answer) {
    const { theme, state } = this;
    const [land, xy] = [landOf(answer.land), floats(answer.points)];
    const count = land.levels.length;
    const cut = shore(land, Math.round(count * (1 - state.level / 100)));
    const dry = countDry(land.levels, cut);
    if (this.#drawnAbove.stale(land, cut, theme, this.stage.clientWidth, this.stage.clientHeight)) {
      this.#above.draw(theme, land, cut, xy);
    }
    this.#terrain.draw(theme, land, cut, xy);
    for (const { shape, element } of this.#shapes)
      element.setAttribute("aria-pressed", String(shape === state.shape));
    this.#showWayHome();
    this.explain(landLegend(theme));
    this.say(
      `The water stands at the score t = *${format(10 ** cut)}*, and *${dry}* of ${count} points are dry.`,
    );
  }
}
