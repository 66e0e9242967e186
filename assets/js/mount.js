// How a host shows a view. A view knows nothing of its host but what is described here.
import { el } from "./dom.js";
import { themeOf } from "./theme.js";
/** @import { Look, Palette, Theme } from "./theme.js" */

/** @typedef {Record<string, string>} Query Parameters, spelled as in a URL. */

/**
 * What kicviz/view/questions.py answered, or an `error` to show. `failed` means that asking again
 * may help.
 * @typedef {{ error?: string, failed?: boolean, [part: string]: any }} Answer
 */

/**
 * The transport. It rejects if no answer can be had, and stops the work if `signal` aborts.
 * @typedef {(question: string, query: Query, signal: AbortSignal) => Promise<Answer>} Ask
 */

/**
 * @typedef {object} Host
 * @property {Ask} ask
 * @property {(event: unknown) => void} send Tells Python what the person did.
 * @property {() => void} [reveal] Brings the reasons for a selection into sight, if there are any.
 */

/**
 * @template Data
 * @typedef {{ update(data: Data, theme: Theme): void, destroy?(): void }} View
 */

/**
 * Makes a view inside `parent`, which must be styled by `styles` of kicviz/view/assets.py. The view
 * lives through each `update`, and so keeps its zoom, its focus and any drag in progress.
 * @template Data
 * @param {new (root: HTMLElement, host: Host) => View<Data>} Kind the default export of its module
 * @param {ParentNode} parent
 * @param {Host} host
 */
export function mount(Kind, parent, host) {
  const root = el("div", { class: `view ${Kind.name.toLowerCase()}` });
  parent.append(root);
  const view = new Kind(root, host);
  return {
    root,
    /** @param {Data} data @param {Look} look @param {Palette} palette */
    update(data, look, palette) {
      const theme = themeOf(look, palette);
      root.classList.toggle("dark", theme.dark);
      const { text, background, accent, font, covered = "0px", cut, selected } = theme;
      for (const [name, value] of Object.entries({
        text,
        background,
        accent,
        font,
        covered,
        cut,
        selected,
      })) {
        root.style.setProperty(`--${name}`, value);
      }
      view.update(data, theme);
    },
    destroy() {
      view.destroy?.();
      root.remove();
    },
  };
}
