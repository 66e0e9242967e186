// Each method's top k as images. A click selects the row.
import { el } from "./dom.js";
/** @import { Host } from "./mount.js" */

/**
 * @typedef {object} GalleryData
 * @property {Record<number, { image: string, common: boolean, selected: boolean }>} rows
 * @property {[string, number[]][]} lists Each method's label, and its rows in order.
 */

export default class Gallery {
  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    this.root = root;
    this.host = host;
  }

  /** @param {GalleryData} data */
  update({ rows, lists }) {
    /** @param {number} row @param {number} index */
    const tile = (row, index) => {
      const { image, common, selected } = rows[row];
      const label = `Rank ${index + 1}: row ${row}`;
      const picture = el("img", { src: image, alt: label });
      const element = el(
        "button",
        { type: "button", title: label, onclick: () => this.host.send(row) },
        picture,
      );
      element.classList.toggle("common", common);
      element.classList.toggle("selected", selected);
      return element;
    };
    this.root.replaceChildren(
      ...lists.map(([label, top]) => el("section", {}, el("b", {}, label), el("div", {}, ...top.map(tile)))),
    );
  }
}
