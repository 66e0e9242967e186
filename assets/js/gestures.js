// What the pointer, fingers and keys do on a panel. One finger is left to scroll the page.
import { pinched, tidy, toMap } from "./geometry.js";

/** @import Explorer from "./explorer.js" */
/** @import { Panel } from "./panel.js" */

/**
 * What a press starts. It hears of each move, in map coordinates, or else of the click.
 * @typedef {{ drag?(at: number[]): void, click?(): unknown, end?(): void }} Gesture
 */

const CLICK_PIXELS = { mouse: 4, finger: 12 };
const REACH_PIXELS = { mouse: 10, finger: 20 };
const MOST_CORNERS = 40;
const MOST_CLICKED = 200;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {PointerEvent} event */
const kindOf = (event) => (event.pointerType === "mouse" ? "mouse" : "finger");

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

/**
 * Two fingers zoom and pan. Touch events are used because only they can keep a browser from
 * taking the gesture for itself.
 * @param {HTMLCanvasElement} canvas
 * @param {Explorer} explorer
 */
function listenForPinches(canvas, explorer) {
  /** @type {{ view: number[], from: number[] } | null} */
  let pinch = null;

  /** @param {TouchEvent} event */
  function follow(event) {
    if (event.targetTouches.length !== 2 || !explorer.points) {
      if (pinch) explorer.settle();
      pinch = null;
      return;
    }
    if (!pinch && !event.cancelable) return; // The first finger is scrolling the page already.
    if (event.cancelable) event.preventDefault();
    const { left, top, width } = canvas.getBoundingClientRect();
    const to = Array.from(event.targetTouches).flatMap((at) => [at.clientX - left, at.clientY - top]);
    if (pinch) explorer.look(pinched(pinch.view, width, pinch.from, to, explorer.data.home));
    else pinch = { view: explorer.view, from: to };
  }

  for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend", "touchcancel"])) {
    canvas.addEventListener(type, follow, { passive: false });
  }
}

/** @param {Panel} panel @param {Explorer} explorer */
export function listen(panel, explorer) {
  const { canvas } = panel;
  /** @param {MouseEvent} event */
  const place = (event) => toMap(explorer.view, canvas.clientWidth, event.offsetX, event.offsetY);
  /** @param {PointerEvent} event */
  const reach = (event) => (2 * REACH_PIXELS[kindOf(event)] * explorer.view[2]) / canvas.clientWidth;
  /** @type {{ gesture: Gesture, x: number, y: number, dragged: boolean } | null} */
  let press = null;

  /** @param {PointerEvent} event @returns {Gesture} */
  function begin(event) {
    const start = place(event);
    const byMouse = kindOf(event) === "mouse";
    const panning = byMouse ? pan(explorer, start) : {};
    const click = () => select(explorer, panel, start, reach(event), event.shiftKey);
    if (!event.shiftKey && !explorer.tools.lassoing) return { ...panning, click };
    // A finger cannot scroll the page while it has the lasso, so it gets one loop at a time.
    return { ...lasso(explorer, start), click, end: () => byMouse || explorer.tools.setLasso(false) };
  }

  canvas.addEventListener("pointerdown", (event) => {
    press = null; // A second finger makes a pinch of it.
    if (event.button !== 0 || !event.isPrimary || !explorer.points) return;
    canvas.setPointerCapture(event.pointerId);
    explorer.stopSweeps();
    press = { gesture: begin(event), x: event.clientX, y: event.clientY, dragged: false };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press && event.pointerType === "touch") return;
    if (!press) return explorer.hover(explorer.rowAt(panel, place(event), reach(event)), event);
    const moved = Math.hypot(event.clientX - press.x, event.clientY - press.y);
    press.dragged ||= moved > CLICK_PIXELS[kindOf(event)];
    if (!press.dragged) return;
    explorer.hover(null);
    press.gesture.drag?.(place(event));
  });
  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, () => {
      if (!press) return;
      if (!press.dragged && type === "pointerup") press.gesture.click?.();
      press.gesture.end?.();
      press = null;
      explorer.settle();
    });
  }
  canvas.addEventListener("pointerleave", () => explorer.hover(null));
  listenForPinches(canvas, explorer);

  // The panels fill the window, so a plain wheel is left to scroll the page. A pinch sets ctrlKey.
  canvas.addEventListener("wheel", (event) => {
    if (!(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    explorer.zoom(Math.exp(Math.min(Math.max(event.deltaY, -30), 30) / 100), place(event));
  });
  canvas.tabIndex = 0;
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [[right, up], [x, y, radius]] = [ARROWS[event.key], explorer.view];
    explorer.look([x + (right * radius) / 4, y + (up * radius) / 4, radius]);
    explorer.settle();
  });
}
