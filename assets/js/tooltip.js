// The card that follows the pointer: who a row is, and its score and rank under each method.
import { el, format } from "./dom.js";
import { Latest } from "./server.js";

export class Tooltip {
  element = el("div", { class: "tooltip", role: "tooltip", hidden: "" });
  #requests = new Latest("row", (answer, query) => this.#fill(answer, query));
  #wanted = "";
  #pointer = [0, 0];

  show(query, event) {
    this.#pointer = [event.clientX, event.clientY];
    this.#place();
    if (JSON.stringify(query) === this.#wanted) return;
    this.#wanted = JSON.stringify(query);
    this.#requests.ask(query);
  }

  hide() {
    this.#wanted = "";
    this.element.hidden = true;
  }

  #fill({ title, facts, image, scores, error }, query) {
    if (error || JSON.stringify(query) !== this.#wanted) return;
    const line = (tag, ...cells) => el("tr", {}, ...cells.map((cell) => el(tag, {}, cell)));
    this.element.replaceChildren(
      el(
        "header",
        {},
        image && el("img", { src: image, alt: "" }),
        el("div", {}, el("b", {}, title), el("div", {}, facts.join(" · "))),
      ),
      el(
        "table",
        {},
        line("th", "", "score", "rank"),
        ...scores.map(([label, score, rank]) => line("td", label, format(score, 4), format(rank, 9))),
      ),
    );
    this.element.hidden = false;
    this.#place();
  }

  #place() {
    const { offsetWidth, offsetHeight, style } = this.element;
    const [x, y] = this.#pointer;
    style.left = `${x + offsetWidth + 24 > innerWidth ? x - offsetWidth - 16 : x + 16}px`;
    style.top = `${y + offsetHeight + 24 > innerHeight ? y - offsetHeight - 16 : y + 16}px`;
  }
}
