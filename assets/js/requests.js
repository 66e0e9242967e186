// Asking the host. The questions and their answers are in kicviz/view/questions.py.
/** @import { Answer, Ask, Query } from "./mount.js" */

// How long new settings must stand before work on older ones is given up. While a gesture lasts
// the wait is longer, so that a drag gets pictures even from a slow method.
export const PATIENCE_MS = { dragging: 1000, released: 150 };
// A gesture that rests this long gets its exact frame without letting go.
export const REST_MS = 600;
const SLOW_MS = 1500;
const MOST_KEPT = 40;

/** The bytes that `packed` in kicviz/view/packing.py wrote as text. @param {string} text */
function bytes(text) {
  const binary = atob(text);
  const values = new Uint8Array(binary.length);
  for (let i = 0; i < values.length; i++) values[i] = binary.charCodeAt(i);
  return values.buffer;
}

/** @param {string} text */
export const floats = (text) => new Float32Array(bytes(text));
/** @param {string} text */
export const integers = (text) => new Int32Array(bytes(text));
/** @param {string} text */
export const octets = (text) => new Uint8Array(bytes(text));

/** Values as a URL spells them, without the empty ones. @param {Record<string, unknown>} values */
export function spell(values) {
  const spelled = Object.entries(values).map(([name, value]) => [name, String(value ?? "")]);
  return /** @type {Query} */ (Object.fromEntries(spelled.filter(([, text]) => text)));
}

/** Keeps at most one question open. Of those that come up meanwhile, only the last is ever asked. */
export class Latest {
  /** @type {AbortController | null} */
  #open = null;
  /** @type {Query | null} */
  #next = null;

  /**
   * @param {Ask} transport
   * @param {string} question
   * @param {(answer: Answer, query: Query) => void} onAnswer
   */
  constructor(transport, question, onAnswer) {
    this.transport = transport;
    this.question = question;
    this.onAnswer = onAnswer;
  }

  get busy() {
    return this.#open !== null;
  }

  /** @param {Query} query */
  async ask(query) {
    this.#next = this.busy ? query : null;
    if (this.busy) return;
    this.#open = new AbortController();
    const { signal } = this.#open;
    const answer = await this.transport(this.question, query, signal).catch(() => ({
      error: "The server cannot be reached.",
      failed: true,
    }));
    if (signal.aborted) return;
    this.#open = null;
    if (this.#next) this.ask(this.#next);
    this.onAnswer(answer, query);
  }

  /** Gives up the open question and the waiting one. Neither is answered. */
  abort() {
    this.#open?.abort();
    this.#open = this.#next = null;
  }
}

/** Fetches one panel's frames, so that the one on screen catches up with the one that is wanted. */
export class Frames {
  /** @type {{ text?: string, coarse?: boolean, rough?: boolean, failed?: boolean }} */
  #shown = {};
  /** @type {{ query: Query, text: string | undefined, fit?: string, preview?: boolean }} */
  #wanted = { query: {}, text: undefined };
  /** @type {{ fit?: string, coarse?: boolean, since: number }} */
  #asked = { since: 0 };
  /** The best frame of each recent query, the most recent last. @type {Map<string, [Answer, boolean]>} */
  #kept = new Map();
  #slow = false;
  #timer = 0;
  #requests;
  #onFrame;

  /** @param {Ask} transport @param {(answer: Answer) => void} onFrame */
  constructor(transport, onFrame) {
    this.#onFrame = onFrame;
    this.#requests = new Latest(transport, "frame", (answer, { preview, ...query }) => {
      if (preview === undefined) this.#slow = performance.now() - this.#asked.since > SLOW_MS;
      this.#show(JSON.stringify(query), answer, preview !== undefined && !answer.error);
    });
  }

  get busy() {
    return this.#shown.text !== this.#wanted.text || (this.coarse && !this.#wanted.preview);
  }

  get coarse() {
    return Boolean(this.#shown.coarse);
  }

  /**
   * Asks for a frame, unless it is on screen already or was kept. Work on another `fit` is given up
   * if it is slow. Work on the same fit is not, since the wanted frame needs it too.
   * @param {Query} fit what is fitted
   * @param {Query} picture how it is shown
   * @param {boolean} preview whether a gesture is under way, for which a preview will do
   */
  want(fit, picture, preview) {
    const query = { ...fit, ...picture };
    const text = JSON.stringify(query);
    if (text === this.#wanted.text && preview === this.#wanted.preview) return this.#catchUp();
    this.#wanted = { query, text, fit: JSON.stringify(fit), preview };
    clearTimeout(this.#timer);
    const kept = text !== this.#shown.text && this.#kept.get(text);
    const stale = this.#requests.busy && this.#asked.fit !== this.#wanted.fit;
    // A gesture never waits for an exact frame that it has left behind.
    if (kept || (preview && !this.#asked.coarse && (stale || this.#shown.rough))) this.#requests.abort();
    if (kept) return this.#show(text, ...kept);
    if (stale && this.#requests.busy) {
      const giveUp = () => {
        this.#requests.abort();
        this.#catchUp();
      };
      this.#timer = setTimeout(giveUp, preview ? PATIENCE_MS.dragging : PATIENCE_MS.released);
    }
    this.#catchUp();
  }

  /** Forgets a frame that failed for a reason that may pass, so that it is asked for again. */
  retry() {
    if (this.#shown.failed) this.#shown = {};
  }

  close() {
    clearTimeout(this.#timer);
    this.#requests.abort();
  }

  /** @param {string} text @param {Answer} answer @param {boolean} coarse */
  #show(text, answer, coarse) {
    this.#shown = { text, coarse, rough: answer.rough, failed: answer.failed };
    this.#kept.delete(text);
    if (!answer.error) this.#kept.set(text, [answer, coarse]);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete([...this.#kept.keys()][0]);
    clearTimeout(this.#timer);
    this.#catchUp();
    this.#onFrame(answer);
  }

  #catchUp() {
    if (this.#requests.busy) return;
    const { text, preview } = this.#wanted;
    if (this.busy) {
      // Where exact frames are slow, a preview goes first even after a key press or a release.
      const slow = this.#slow || this.#shown.rough;
      this.#ask(text !== this.#shown.text && Boolean(preview || slow));
    } else if (this.coarse) {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#ask(false), REST_MS);
    }
  }

  /** @param {boolean} coarse */
  #ask(coarse) {
    const { query, fit } = this.#wanted;
    clearTimeout(this.#timer);
    this.#asked = { fit, coarse, since: performance.now() };
    this.#requests.ask(coarse ? { ...query, preview: "rough" } : query);
  }
}
