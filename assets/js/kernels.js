// The pools of the RBF kernel, beside the one shore of a polynomial.
import { LandPicture, landLegend, landOf, shore, wayHome } from "./land.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";

/** @import { Answer, Host } from "./mount.js" */

export default class Kernels extends Live {
  #picture = new LandPicture("The flooded landscape of KIC-RBF");
  #showWayHome = wayHome(this);

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(this.#picture.element);
  }

  /** @param {Answer} answer */
  draw(answer) {
    const { theme } = this;
    const [land, other] = [landOf(answer.land), landOf(answer.polynomial)];
    const beside = { land: other, cut: shore(other, answer.dry) };
    const cut = shore(land, answer.dry);
    const { context, side, em } = this.#picture.draw(theme, land, cut, floats(answer.points), { beside });

    const length = (side * answer.sigma) / (2 * land.field.view[2]);
    context.fillRect(1.8 * em, side - em - 1.5, length, 3);
    context.fillText("σ", 0.8 * em, side - em - 1);
    this.#showWayHome();
    this.explain([...landLegend(theme), ["line", theme.muted, "a polynomial's shore, at d = 2"]]);
    this.say(`The water rises until only *${answer.dry}* points are dry.`);
  }
}
