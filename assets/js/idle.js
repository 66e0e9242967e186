// Tells the host when the sliders are at rest, so that the next drag starts without a wait.
import { Latest } from "./requests.js";

/** @import { Ask, Query } from "./mount.js" */

const IDLE_MS = 400;

export class Idle {
  #requests;
  #timer = 0;
  #told = "";

  /** @param {Ask} transport */
  constructor(transport) {
    this.#requests = new Latest(transport, "idle", () => {});
  }

  /** The settings whose exact pictures are on screen, or null while they change. @param {Query | null} query */
  at(query) {
    const text = JSON.stringify(query);
    if (text === this.#told) return;
    this.#told = text;
    clearTimeout(this.#timer);
    this.#requests.abort();
    if (query) this.#timer = setTimeout(() => this.#requests.ask(query), IDLE_MS);
  }
}
