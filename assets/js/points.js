// The drawn points and their colours, which no slider changes.
import { floats, integers, Latest, octets } from "./requests.js";
/** @import { Flat } from "./geometry.js" */
/** @import { Ask, Query } from "./mount.js" */
/** @import { Points } from "./state.js" */

export class PointLoader {
  /** Those of the wanted scene, perhaps still in their last colours. @type {Points | null} */
  points = null;
  /** @type {Query} */
  #asked = {};
  #more = false;
  #requests;

  /** @param {Ask} ask @param {(error?: string) => void} onAnswer */
  constructor(ask, onAnswer) {
    this.#requests = new Latest(ask, "points", ({ xy, rows, groups, legend, more, error }) => {
      if (!error) this.#more = more;
      if (!error) this.points = { xy: floats(xy), rows: integers(rows), groups: octets(groups), legend };
      onAnswer(error);
    });
  }

  /**
   * A scene with more rows than can be drawn has other points for each view and selection. Those
   * wait for the end of a gesture.
   * @param {Query} query
   * @param {boolean} moving
   */
  want(query, moving) {
    const names = ["scene", "colour", ...(this.#more && !moving ? ["view", "rows"] : [])];
    if (names.every((name) => query[name] === this.#asked[name])) return;
    if (query.scene !== this.#asked.scene) this.points = null;
    this.#asked = query;
    this.#requests.abort();
    this.#requests.ask(query);
  }

  /** Has the next `want` ask again, if no points came. */
  retry() {
    if (!this.points && !this.#requests.busy) this.#asked = {};
  }

  close() {
    this.#requests.abort();
  }
}

/**
 * Where a row is, in the first set that holds it.
 * @param {number} row
 * @param {{ rows: Int32Array, xy: Flat }[]} sets
 */
export function whereIs(row, sets) {
  for (const { rows, xy } of sets) {
    const i = rows.indexOf(row);
    if (i >= 0) return [xy[2 * i], xy[2 * i + 1]];
  }
  return [];
}
