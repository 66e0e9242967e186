// The notebook host: one display of the widget in kicviz/notebook/widget.py.
import { el, same, write } from "./dom.js";
import Explorer from "./explorer.js";
import { Messages } from "./messages.js";
import { mount } from "./mount.js";
import { Latest, spell } from "./requests.js";
import Settling from "./settling.js";
import { lookAround, watchLook } from "./surroundings.js";

/** @import { Model } from "./messages.js" */
/** @import { Answer } from "./mount.js" */
/** @import { PanelSpec } from "./panel.js" */
/** @import { Palette } from "./theme.js" */

const SILENT = "Python is not answering. Wait for the running cell, or run this cell again.";

class Display {
  /** What Python last said to show. @type {Answer} */
  #shown = {};
  /** @type {ReturnType<typeof mount<any>> | null} */
  #mounted = null;
  /** What Python has no use for, so that a zoom makes marimo run no cell. */
  #own = {};
  #seen = 0;
  #model;
  #palette;
  #messages;
  #requests;
  #unwatch;

  /** @param {Model} model @param {Palette} palette */
  constructor(model, palette) {
    this.#model = model;
    this.#palette = palette;
    this.status = el("p", { class: "status", role: "status" });
    this.place = el("div", { class: "place", onpointerover: () => this.#raiseTooltip() });
    this.count = el("span");
    this.panel = el("select", { onchange: (event) => this.#tell({ panel: event.target.value }) });
    this.python = el(
      "p",
      { class: "python", hidden: "" },
      el("span", {}, el("code", {}, ".selection"), this.count),
      el("label", {}, el("code", {}, ".detector"), " follows ", this.panel),
    );
    this.notes = el("p", { class: "assumed" });
    this.element = el("div", { class: "notebook" }, this.status, this.place, this.python, this.notes);

    this.#messages = new Messages(model, (silent) => write(this.status, silent ? SILENT : ""));
    const { ask } = this.#messages;
    this.#requests = {
      show: new Latest(ask, "show", (answer) => this.#show(answer)),
      finish: new Latest(ask, "finish", (answer) => this.#show(answer)),
      prepare: new Latest(ask, "prepare", () => {}),
      selected: new Latest(ask, "selected", ({ count }) => this.#say(count)),
    };
    this.#unwatch = watchLook(this.element, this.#update);
    model.on("change:_settings", this.#changed);
    this.#requests.show.ask({});
  }

  destroy() {
    this.#mounted?.destroy();
    for (const request of Object.values(this.#requests)) request.abort();
    this.#messages.close();
    this.#unwatch();
    this.#model.off("change:_settings", this.#changed);
  }

  /** @param {Answer} answer */
  #show(answer) {
    this.#mounted?.destroy();
    this.#mounted = null;
    if (answer.error) return write(this.place, answer.error);
    this.#shown = answer;
    const finished = answer.view === "explorer";
    const host = { ask: this.#messages.ask, send: this.#hear };
    this.#mounted = mount(/** @type {any} */ (finished ? Explorer : Settling), this.place, host);
    write(this.notes, answer.notes.join(" "));
    this.python.hidden = !finished;
    if (finished) {
      const panels = /** @type {PanelSpec[]} */ (answer.data.panels);
      this.panel.replaceChildren(...panels.map(({ name, label }) => el("option", { value: name }, label)));
      this.#changed();
    } else {
      this.#requests.finish.ask({});
      this.#requests.prepare.ask({});
      this.#update();
    }
  }

  #update = () => {
    const { data } = this.#shown;
    const { panel, ...settings } = this.#model.get("_settings");
    const state = { ...data?.state, ...settings, ...this.#own };
    const look = lookAround(this.element);
    this.#mounted?.update({ ...data, state, seen: this.#seen }, look, this.#palette);
    this.element.style.colorScheme = look.dark ? "dark" : "light";
    this.element.style.setProperty("--background", look.background);
    if (panel) this.panel.value = panel;
  };

  // The settings have changed, in this display or in another.
  #changed = () => {
    const { rows, lasso } = this.#model.get("_settings");
    this.#update();
    this.#requests.selected.ask(spell({ rows, lasso }));
  };

  /** The end of a gesture. @param {any} event */
  #hear = ({ count, state: { view, colour, ...settings } }) => {
    this.#seen = count;
    this.#own = { view, colour };
    this.#tell(settings);
  };

  /** @param {object} changes */
  #tell(changes) {
    const { view, colour, ...defaults } = this.#shown.data.state;
    const old = { ...defaults, ...this.#model.get("_settings") };
    if (same(old, { ...old, ...changes })) return;
    this.#model.set("_settings", { ...old, ...changes });
    this.#model.save_changes();
  }

  /** @param {number} count */
  #say(count) {
    const rows = count === 1 ? "1 row" : `${count?.toLocaleString("en-GB")} rows`;
    write(this.count, count ? ` holds ${rows}` : " is empty: click a point, or use the lasso");
  }

  // A notebook's containers would move and clip a fixed element that is not in the top layer.
  #raiseTooltip() {
    const tooltip = this.place.querySelector(".tooltip");
    if (!(tooltip instanceof HTMLElement)) return;
    tooltip.popover = "manual";
    tooltip.togglePopover?.(true);
  }
}

/**
 * anywidget calls this for each display of the widget, and the result when that display goes.
 * @param {{ model: Model, el: HTMLElement }} widget
 * @param {{ css: string, palette: Palette }} assets
 */
export function render({ model, el: parent }, { css, palette }) {
  // The attribute keeps JupyterLab from taking the arrow keys for its cells.
  const shell = el("div", { class: "kicviz", "data-lm-suppress-shortcuts": "true" });
  const display = new Display(model, palette);
  shell.attachShadow({ mode: "open" }).append(el("style", {}, css), display.element);
  parent.append(shell);
  return () => {
    display.destroy();
    shell.remove();
  };
}
