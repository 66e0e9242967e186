// What the pointer and the keys do on a panel.
import { nearest, tidy, toMap } from "./geometry.js";

/** @import Explorer from "./explorer.js" */
/** @import { Panel } from "./panel.js" */

/**
 * What a press starts. It hears of each move, in map coordinates, or else of the click.
 * @typedef {{ drag?(at: number[]): void, click?(): unknown }} Gesture
 */

const CLICK_PIXELS = 4;
const REACH_PIXELS = 10;
const MOST_CORNERS = 40;
const MOST_CLICKED = 200;
const FEWEST_PLACED = 3;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {Explorer} explorer @param {number[]} start @returns {Gesture} */
function pan(explorer, start) {
  return {
    drag(at) {
      const [x, y, radius] = explorer.view;
      explorer.look([x + start[0] - at[0], y + start[1] - at[1], radius]);
    },
  };
}

/** @param {Explorer} explorer @param {number[]} start @returns {Gesture} */
function lasso(explorer, start) {
  const path = [start];
  return {
    drag(at) {
      path.push(at);
      const every = Math.ceil(path.length / MOST_CORNERS);
      const corners = path.filter((_, index) => index % every === 0);
      explorer.move({ rows: [], lasso: tidy(corners.flat(), explorer.view) });
    },
  };
}

/**
 * @param {Explorer} explorer
 * @param {Panel} panel
 * @param {number[]} start
 * @param {number} reach
 * @param {boolean} adding
 */
function select(explorer, panel, start, reach, adding) {
  const row = explorer.rowAt(panel, start, reach)?.row;
  const { rows = [], lasso } = explorer.state;
  if (!adding) explorer.move({ rows: row ? [row] : [], lasso: [] });
  else if (row && rows.includes(row)) explorer.move({ rows: rows.filter((other) => other !== row) });
  else if (row) explorer.move({ rows: [...rows, row].slice(-MOST_CLICKED), lasso });
}

/** @param {Explorer} explorer @param {number[]} start @returns {Gesture} */
function probe(explorer, start) {
  const drag = (/** @type {number[]} */ at) =>
    explorer.move({ probe: tidy(at, explorer.view) }, { preview: false });
  drag(start);
  return { drag };
}

/**
 * A press on empty space adds a point. A point follows a drag, and a click removes it.
 * @param {Explorer} explorer
 * @param {number[]} start
 * @param {number} reach
 * @returns {Gesture}
 */
function edit(explorer, start, reach) {
  const points = tidy(explorer.points?.xy ?? [], explorer.view);
  const found = nearest(points, start, reach);
  const index = found < 0 ? points.length : 2 * found;
  if (index >= 2 * explorer.data.mostPlaced) return {};
  const drag = (/** @type {number[]} */ at) =>
    explorer.move({ points: points.toSpliced(index, 2, ...tidy(at, explorer.view)) });
  if (found < 0) drag(start);
  const removable = found >= 0 && points.length > 2 * FEWEST_PLACED;
  return { drag, click: () => removable && explorer.move({ points: points.toSpliced(index, 2) }) };
}

/** @param {Panel} panel @param {Explorer} explorer */
export function listen(panel, explorer) {
  const { canvas } = panel;
  /** @param {MouseEvent} event */
  const place = (event) => toMap(explorer.view, canvas.clientWidth, event.offsetX, event.offsetY);
  const reach = () => (2 * REACH_PIXELS * explorer.view[2]) / canvas.clientWidth;
  const canMove = () => ["select", "look"].includes(explorer.data.mode);
  /** @type {{ gesture: Gesture, x: number, y: number, dragged: boolean } | null} */
  let press = null;

  /** @param {PointerEvent} event @returns {Gesture} */
  function begin(event) {
    const { mode } = explorer.data;
    const start = place(event);
    if (mode === "probe") return probe(explorer, start);
    if (mode === "edit") return edit(explorer, start, reach());
    if (mode === "look") return pan(explorer, start);
    const gesture = (event.shiftKey || explorer.tools.lassoing ? lasso : pan)(explorer, start);
    return { ...gesture, click: () => select(explorer, panel, start, reach(), event.shiftKey) };
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !explorer.points) return;
    canvas.setPointerCapture(event.pointerId);
    explorer.stopSweeps();
    press = { gesture: begin(event), x: event.clientX, y: event.clientY, dragged: false };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press) return explorer.hover(explorer.rowAt(panel, place(event), reach()), event);
    press.dragged ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) > CLICK_PIXELS;
    if (!press.dragged) return;
    explorer.hover(null);
    press.gesture.drag?.(place(event));
  });
  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, () => {
      if (!press) return;
      if (!press.dragged && type === "pointerup") press.gesture.click?.();
      press = null;
      explorer.settle();
    });
  }
  canvas.addEventListener("pointerleave", () => explorer.hover(null));

  // The panels fill the window, so a plain wheel is left to scroll the page. A pinch sets ctrlKey.
  canvas.addEventListener("wheel", (event) => {
    if (!(event.ctrlKey || event.metaKey) || !canMove()) return;
    event.preventDefault();
    explorer.zoom(Math.exp(Math.min(Math.max(event.deltaY, -30), 30) / 100), place(event));
  });
  canvas.tabIndex = 0;
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS) || !canMove()) return;
    event.preventDefault();
    const [[right, up], [x, y, radius]] = [ARROWS[event.key], explorer.view];
    explorer.look([x + (right * radius) / 4, y + (up * radius) / 4, radius]);
    explorer.settle();
  });
}
