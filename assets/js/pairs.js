// The best views: pairs of columns, side by side. A click sends a pair's names.
import { el } from "./dom.js";
import { groupEntries, legendItems } from "./legend.js";
import { PairPicture } from "./pair.js";
/** @import { Entry } from "./legend.js" */
/** @import { Host } from "./mount.js" */
/** @import { PairData } from "./pair.js" */
/** @import { Theme } from "./theme.js" */

export default class Pairs {
  /** @type {PairPicture[]} */
  #pictures = [];

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.host = host;
  }

  /** @param {{ pictures: PairData[], exposed: number[], k: number }} data @param {Theme} theme */
  update({ pictures, exposed, k }, theme) {
    this.destroy();
    this.#pictures = pictures.map(() => new PairPicture());
    const tiles = pictures.map(({ names }, i) =>
      el(
        "button",
        { type: "button", onclick: () => this.host.send(names) },
        el("b", {}, `${names[1]} against ${names[0]}`),
        el("span", {}, `${exposed[i]} of the top ${k} lie outside the line`),
        this.#pictures[i].element,
      ),
    );
    const { legend } = pictures[0];
    /** @type {Entry[]} */
    const entries = [["title", "", legend.title], ...groupEntries(legend), ["ring", theme.ink, `top ${k}`]];
    entries.push(["line", theme.cut, "boundary of the other rows"]);
    const items = legendItems(entries.filter((entry) => entry[2]));
    this.root.replaceChildren(
      el("div", { class: "tiles" }, ...tiles),
      el("div", { class: "legend" }, ...items),
    );
    for (const [i, picture] of this.#pictures.entries()) picture.show(pictures[i], theme);
  }

  destroy() {
    for (const picture of this.#pictures) picture.destroy();
  }
}
