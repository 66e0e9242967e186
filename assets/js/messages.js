// A transport over a widget's messages. The other end is kicviz/notebook/answering.py.
/** @import { Answer, Ask } from "./mount.js" */

/**
 * The part of anywidget's model that kicviz uses.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(message: object) => void} send
 * @property {(event: string, listener: (message?: any) => void) => void} on
 * @property {(event: string, listener: (message?: any) => void) => void} off
 */

const SILENCE_MS = 2000;

export class Messages {
  /** @type {Map<string, (answer: Answer) => void>} */
  #open = new Map();
  // Every display of a widget, in any tab, hears all its answers.
  #name = Math.random().toString(36).slice(2);
  #count = 0;
  #timer = 0;
  #model;
  #onSilence;

  /**
   * @param {Model} model
   * @param {(silent: boolean) => void} onSilence hears whether Python has stopped listening
   */
  constructor(model, onSilence) {
    this.#model = model;
    this.#onSilence = onSilence;
    model.on("msg:custom", this.#hear);
  }

  /** @type {Ask} */
  ask = (question, query, signal) =>
    new Promise((resolve, reject) => {
      const id = `${this.#name}-${++this.#count}`;
      this.#open.set(id, resolve);
      signal.addEventListener("abort", () => {
        if (this.#open.delete(id)) this.#send({ id });
        reject(signal.reason);
      });
      this.#send({ id, question, query });
      this.#watch();
    });

  close() {
    clearTimeout(this.#timer);
    this.#model.off("msg:custom", this.#hear);
  }

  /** @param {{ id?: string, answer?: string }} message */
  #hear = ({ id = "", answer = "{}" }) => {
    this.#open.get(id)?.(JSON.parse(answer));
    this.#open.delete(id);
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.#onSilence(false);
    if (this.#open.size) this.#watch();
  };

  /** @param {object} message */
  #send(message) {
    try {
      this.#model.send(message);
    } catch {
      this.#onSilence(true); // JupyterLab throws once its kernel has gone.
    }
  }

  // A slow fit and a stopped kernel are both silent, but only one answers an empty message.
  #watch() {
    this.#timer ||= setTimeout(() => {
      this.#timer = setTimeout(() => this.#onSilence(true), SILENCE_MS);
      this.#send({});
    }, SILENCE_MS);
  }
}
