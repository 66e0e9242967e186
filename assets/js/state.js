// What the explorer is given, and what it keeps.
/** @import { Axis } from "./axes.js" */
/** @import { Flat, Square } from "./geometry.js" */
/** @import { Groups } from "./legend.js" */
/** @import { PanelSpec } from "./panel.js" */
/** @import { SliderSpec } from "./sliders.js" */

/**
 * What a link holds: each slider's value by its name, the view and the selection.
 * @typedef {Partial<Record<"rows" | "lasso", number[]>>} Selection
 * @typedef {Selection & { k: number, view: Square, colour?: string, [slider: string]: any }} State
 */

/** @typedef {{ xy: Flat, rows: Int32Array, groups: Uint8Array, legend: Groups }} Points */

/**
 * What `explorer_data` in kicviz/view/explorer.py makes.
 * @typedef {object} ExplorerData
 * @property {string} scene
 * @property {Square} home
 * @property {number} breadth The map's shorter side over its longer one.
 * @property {boolean} onMap
 * @property {Axis[] | null} axes
 * @property {[string, string][]} colours Each choice's name in a link, and on screen.
 * @property {string[]} notes
 * @property {number} columns
 * @property {SliderSpec[]} sliders
 * @property {PanelSpec[]} panels
 * @property {State} state
 * @property {number | null} seen
 * @property {number} pictures
 */

// The `colour` that stands for each panel's scores, as in kicviz/engine/colouring.py.
export const SCORE = ":score";
