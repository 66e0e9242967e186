// One row: its reason, the picture that shows its fault, and its record beside similar rows.
import { el, write } from "./dom.js";
import { Fault } from "./fault.js";
import { count, whole } from "./menu.js";
import { Latest } from "./requests.js";

/** @import { Host, Query } from "./mount.js" */
/** @import { Theme } from "./theme.js" */

/** @typedef {{ row: number, name: string, facts: string[], image?: string }} Identity */
/** @typedef {Identity & { rank: number, flagged: boolean, reason: string }} Heading */
/** @typedef {{ name: string, part: string, texts: string[], blanks: boolean[] }} Line */

/**
 * What `record` in kicviz/view/why.py answers.
 * @typedef {object} Rest
 * @property {number} of
 * @property {Identity[]} similar
 * @property {Line[]} [lines]
 * @property {number} [omitted]
 * @property {string} [usual]
 * @property {string} [difference]
 */

/**
 * @typedef {object} WhyData
 * @property {Query} query What was judged, and how.
 * @property {number} row
 * @property {Query} [narrowed] The search and filters, by which other points are greyed.
 * @property {Heading} [heading] To show until the record comes.
 */

const LONG = 10; // Characters, beyond which a cell may take several lines.

/** @param {Identity} identity */
export const title = ({ name, row }) => name || `Row ${whole(row)}`;

/** @param {string} text */
export const firstSentence = (text) => text.match(/^(?:"[^"]*"|[^"])*?\.(?= )/)?.[0] ?? text;

/** A reason, with what the cell holds set apart from what was expected. @param {string} reason */
export function reasonParts(reason) {
  const first = firstSentence(reason);
  return [el("b", {}, first), reason.slice(first.length)];
}

export default class Why {
  actions = el("div", { class: "actions" });
  #title = el("h3");
  #facts = el("p", { class: "facts" });
  #reason = el("p", { class: "reason", "aria-live": "polite" });
  #record = el("div", { class: "record", tabindex: 0, role: "region", "aria-label": "The row's record" });
  #wanted = "";
  #said = "";
  #of = 0;

  /** @param {HTMLElement} root @param {Host} host which is sent the number of a row that is picked */
  constructor(root, host) {
    this.root = root;
    this.fault = new Fault(host);
    this.requests = new Latest(host.ask, "record", (answer, query) => {
      if (JSON.stringify(query) !== this.#wanted) return;
      root.dataset.status = answer.error ? "error" : "ready";
      if (answer.error) this.#record.replaceChildren(el("p", { role: "alert" }, answer.error));
      else this.#fill(/** @type {Heading & Rest} */ (answer));
      if (answer.failed) this.#wanted = "";
    });
    root.append(
      el("header", {}, el("div", {}, this.#title, this.#facts), this.actions),
      this.#reason,
      el("div", { class: "evidence" }, this.fault.element, this.#record),
    );
  }

  /** @param {WhyData & { images: boolean }} data @param {Theme} theme */
  update({ query, row, narrowed = {}, heading, images }, theme) {
    const asked = { ...query, row: String(row) };
    this.fault.element.hidden = images;
    if (!images) this.fault.show({ ...asked, ...narrowed }, theme);
    if (JSON.stringify(asked) === this.#wanted) return;
    this.#wanted = JSON.stringify(asked);
    this.root.dataset.status = "busy";
    if (heading) this.#head(heading);
    this.requests.ask(asked);
  }

  destroy() {
    this.requests.abort();
    this.fault.destroy();
  }

  /** @param {Heading} heading */
  #head(heading) {
    const { name, row, facts, rank, flagged, reason } = heading;
    write(this.#title, title(heading));
    const place = `rank ${whole(rank)}${this.#of ? ` of ${whole(this.#of)}` : ""}`;
    const parts = [name && `row ${whole(row)}`, ...facts, place, flagged ? "flagged" : "not flagged"];
    write(this.#facts, parts.filter(Boolean).join(" · "));
    this.root.classList.toggle("flagged", flagged);
    if (reason !== this.#said) this.#reason.replaceChildren(...(reason ? reasonParts(reason) : []));
    this.#said = reason;
  }

  /** @param {Heading & Rest} record */
  #fill(record) {
    this.#of = record.of;
    this.#head(record);
    this.#record.replaceChildren(...(record.lines ? table(record, record.lines) : images(record)));
    const blamed = this.#record.querySelector(".blamed");
    if (blamed instanceof HTMLElement) {
      const { scrollTop, clientHeight } = this.#record;
      const top = blamed.offsetTop - scrollTop;
      if (top < 60 || top > clientHeight - 40) this.#record.scrollTop = blamed.offsetTop - clientHeight / 2;
    }
  }
}

/** @param {Heading & Rest} record @param {Line[]} lines */
function table({ similar, omitted }, lines) {
  /** @param {string} text @param {boolean} blank */
  const cell = (text, blank) => {
    if (!blank)
      return el("td", { title: text, class: text.length > LONG ? "wraps" : "" }, el("span", {}, text));
    const shown = text.trim() ? `${text} (blank)` : "blank";
    return el("td", { class: "blank", title: `${shown}: a blank is never the reason for a flag` }, shown);
  };
  /** @param {Line} line */
  const line = ({ name, part, texts, blanks }) =>
    el(
      "tr",
      { class: part },
      el("th", { scope: "row", title: part === "unused" ? `${name}: not scored` : name }, name),
      ...texts.map((text, i) => cell(text, blanks[i])),
    );
  const others = similar.length ? el("th", { colspan: similar.length }, "Similar ordinary rows") : null;
  const numbers = similar.map(({ row }) => el("th", { scope: "col" }, `row ${whole(row)}`));
  const head = el(
    "thead",
    {},
    el(
      "tr",
      {},
      el("td", { rowspan: 2 }),
      el("th", { scope: "col", rowspan: 2, class: "own" }, "This row"),
      others,
    ),
    el("tr", {}, ...numbers),
  );
  const rest = omitted ? `${count(omitted, "more column")} not shown.` : "";
  return [el("table", {}, head, el("tbody", {}, ...lines.map(line))), el("p", { class: "facts" }, rest)];
}

/** @param {Heading & Rest} record */
function images({ image, usual, difference, similar }) {
  /** @param {string | undefined} src @param {string} caption @param {string} kind */
  const figure = (src, caption, kind = "") =>
    src ? el("figure", { class: kind }, el("img", { src, alt: "" }), el("p", {}, caption)) : null;
  const others = similar.map((other) => figure(other.image, [title(other), ...other.facts].join("\n")));
  return [
    el(
      "div",
      { class: "compared" },
      figure(image, "This image"),
      figure(usual, "The average of the images below"),
      figure(difference, "Red: only in this image. Blue: only in the similar images", "coloured"),
    ),
    el("h4", {}, "Similar ordinary images"),
    el("div", { class: "others" }, ...others),
  ];
}
