// A slider that reports while it is dragged, with a button that sweeps it.
import { button, el, format } from "./dom.js";

/** @typedef {{ name: string, label: string, help: string, steps: number[], unit: string }} SliderSpec */

/**
 * The view that a slider belongs to.
 * @typedef {object} Owner
 * @property {(changes: Record<string, number>, how?: { preview: boolean }) => void} move Hears each value.
 * @property {() => void} settle Hears that the last one has come.
 * @property {() => void} stopSweeps
 * @property {boolean} busy Whether a sweep must wait for the picture.
 */

const SWEEP_MS = 9000;
const LONGEST_STEP_MS = 700;

export class Slider {
  playing = false;
  #held = false;
  #moved = false;
  #values = { now: 0, whenGrabbed: 0 };
  #shown = "";
  #timer = 0;

  /** @param {SliderSpec} spec @param {Owner} owner */
  constructor(spec, owner) {
    this.spec = spec;
    this.owner = owner;
    const id = `slider-${spec.name}`;
    this.input = el("input", {
      id,
      type: "range",
      min: 0,
      max: spec.steps.length - 1,
      "aria-describedby": `${id}-help`,
      onpointerdown: () => this.#grab(),
      oninput: () => this.#input(),
      onpointerup: () => this.#release(),
      onpointercancel: () => this.#undo(),
      onchange: () => this.#release(),
    });
    this.output = el("span", { class: "value" });
    this.play = button("", "", () => (this.playing ? this.#release() : this.#start()));
    this.play.className = "play";
    this.#setPlaying(false);
    this.element = el(
      "div",
      { class: "slider" },
      el("div", {}, el("label", { for: id }, spec.label), this.output, this.play),
      this.input,
      el("small", { id: `${id}-help` }, spec.help),
    );
  }

  /** Shows `value`, which may lie between two steps. @param {number} value @param {boolean} used */
  show(value, used) {
    this.#values.now = value;
    if (this.#shown === `${value} ${used}`) return;
    this.#shown = `${value} ${used}`;
    const { steps, unit } = this.spec;
    const gaps = steps.map((step) => Math.abs(step - value));
    const index = gaps.indexOf(Math.min(...gaps));
    const text = format(value, 6) + unit;
    this.input.valueAsNumber = index;
    this.input.style.setProperty("--filled", `${(100 * index) / (steps.length - 1)}%`);
    this.input.setAttribute("aria-valuetext", text);
    this.output.textContent = text;
    this.input.disabled = this.play.disabled = !used;
    this.element.title = used ? "" : "No panel on screen uses this setting.";
  }

  stop() {
    clearTimeout(this.#timer);
    this.#setPlaying(false);
  }

  #grab() {
    this.owner.stopSweeps();
    this.#held = true;
    this.#values.whenGrabbed = this.#values.now;
  }

  // The browser has taken the gesture for a scroll, so the finger never meant to move this.
  #undo() {
    if (this.#moved) this.owner.move({ [this.spec.name]: this.#values.whenGrabbed });
    this.#release();
  }

  #input() {
    this.#shown = "";
    this.#moved = this.#held;
    this.owner.stopSweeps();
    this.owner.move({ [this.spec.name]: this.spec.steps[this.input.valueAsNumber] });
    if (!this.#held) this.owner.settle();
  }

  #release() {
    this.#held = this.#moved = false;
    this.stop();
    this.owner.settle();
  }

  #start() {
    this.owner.stopSweeps();
    this.#setPlaying(true);
    const next = this.input.valueAsNumber + 1;
    this.#sweep(next < this.spec.steps.length ? next : 0);
  }

  /**
   * Each step waits for the panels, so a sweep skips nothing however slow they are.
   * @param {number} index
   */
  #sweep(index) {
    const { name, steps } = this.spec;
    if (this.owner.busy) {
      this.#timer = setTimeout(() => this.#sweep(index), 20);
    } else if (index === steps.length) {
      this.#release();
    } else {
      this.owner.move({ [name]: steps[index] }, { preview: false });
      const pause = Math.min(SWEEP_MS / steps.length, LONGEST_STEP_MS);
      this.#timer = setTimeout(() => this.#sweep(index + 1), pause);
    }
  }

  /** @param {boolean} playing */
  #setPlaying(playing) {
    this.playing = playing;
    const label = `${playing ? "Pause" : "Play"} ${this.spec.label}`;
    this.play.setAttribute("aria-label", label);
    this.play.title = playing ? "Pause" : "Play through this setting's values";
    this.play.classList.toggle("playing", playing);
  }
}
