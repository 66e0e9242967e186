// Each method's top k as images. A click selects the row.
import { el } from "./dom.js";

export default class Gallery {
  constructor(root, send) {
    Object.assign(this, { root, send });
  }

  update({ rows, lists }) {
    const tile = (row, index) => {
      const { image, common, selected } = rows[row];
      const label = `Rank ${index + 1}: row ${row}`;
      const picture = el("img", { src: image, alt: label });
      const element = el("button", { type: "button", title: label, onclick: () => this.send(row) }, picture);
      element.classList.toggle("common", common);
      element.classList.toggle("selected", selected);
      return element;
    };
    this.root.replaceChildren(
      ...lists.map(([label, top]) => el("section", {}, el("b", {}, label), el("div", {}, ...top.map(tile)))),
    );
  }
}
