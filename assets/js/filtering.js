// A second fit, without the points that scored highest in the first.
import { countDry, LandPicture, landLegend, landOf, shore, wayHome } from "./land.js";
import { Live } from "./live.js";
import { floats, octets } from "./requests.js";

/** @import { Answer, Host } from "./mount.js" */

export default class Filtering extends Live {
  #picture = new LandPicture("The flooded landscape, with the dropped points crossed out");
  #showWayHome = wayHome(this);

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(this.#picture.element);
  }

  /** The clump is the last of the points. @param {Answer} answer */
  draw({ clump, ...answer }) {
    const { theme } = this;
    const [land, xy, crossed] = [landOf(answer.land), floats(answer.points), octets(answer.dropped)];
    const cut = shore(land, clump);
    const { context, place, em } = this.#picture.draw(theme, land, cut, xy, { crossed });
    const [x, y] = place(xy[xy.length - 2], xy[xy.length - 1]);
    Object.assign(context, { textAlign: "right", font: `600 ${em}px ${theme.font}` });
    context.fillText(`a clump of ${clump}`, x + em, y - 2.4 * em);

    const count = (/** @type {Uint8Array} */ flags) => flags.filter(Boolean).length;
    const dry = countDry(land.levels.slice(-clump), cut);
    this.#showWayHome();
    this.explain([...landLegend(theme), ["title", "", "✕ dropped"]]);
    this.say(
      `Dropped: *${count(crossed)}* points, *${count(crossed.slice(-clump))}* from the clump. ` +
        `Dry: *${dry}* of the clump's ${clump}.`,
    );
  }
}
