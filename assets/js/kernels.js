// The pools of the RBF kernel, beside the one shore of a polynomial.
import { countDry, LandPicture, landLegend, landOf, shore, stranded, wayHome } from "./land.js";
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

  /** The strays are the last of the points. @param {Answer} answer */
  draw({ strays, ...answer }) {
    const { theme } = this;
    const [land, other] = [landOf(answer.land), landOf(answer.polynomial)];
    const beside = { land: other, cut: shore(other, strays) };
    const cut = shore(land, strays);
    const xy = floats(answer.points);
    const puddles = stranded(land, cut, xy);
    const { context, side, em } = this.#picture.draw(theme, land, cut, xy, { beside, puddles });

    const length = (side * answer.sigma) / (2 * land.field.view[2]);
    context.fillRect(1.8 * em, side - em - 1.5, length, 3);
    context.fillText("σ", 0.8 * em, side - em - 1);
    this.#showWayHome();
    this.explain([...landLegend(theme), ["line", theme.muted, "a polynomial's shore"]]);
    const caught = countDry(land.levels.slice(-strays), cut);
    const others = countDry(land.levels, cut) - caught;
    this.say(`Dry: *${caught}* of the ${strays} outliers, and *${others}* of the groups' own points.`);
  }
}
