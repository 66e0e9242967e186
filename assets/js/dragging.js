// Dragging on a lesson's picture, in a way that leaves a finger free to scroll the page.

/**
 * What a press starts. It hears of each move, or else of the click. Places are in CSS pixels.
 * @typedef {{ drag?(at: number[]): void, click?(): void }} Press
 */

const CLICK_PIXELS = 4;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * A swipe up or down scrolls, unless it starts on something that the picture `holds`.
 * @param {HTMLElement} element
 * @param {object} how
 * @param {(at: number[], reach: number) => Press} how.begin It must change nothing, as a scroll may follow.
 * @param {() => void} [how.end]
 * @param {(at: number[], reach: number) => boolean} [how.holds]
 * @param {(right: number, up: number) => void} [how.nudge] What the arrow keys do.
 */
export function onDrag(element, { begin, end, holds, nudge }) {
  /** @param {{ clientX: number, clientY: number }} event */
  const place = ({ clientX, clientY }) => {
    const box = element.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  };
  const reach = { mouse: 10, finger: 18 };
  /** @type {{ press: Press, start: number[], id: number, free: boolean, dragged: boolean } | null} */
  let held = null;

  element.classList.add("draggable");
  element.addEventListener(
    "touchstart",
    (event) => {
      if (event.cancelable && holds?.(place(event.touches[0]), reach.finger)) event.preventDefault();
    },
    { passive: false },
  );
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    element.setPointerCapture(event.pointerId);
    const [start, touch] = [place(event), event.pointerType === "touch"];
    const press = begin(start, touch ? reach.finger : reach.mouse);
    const free = !touch || Boolean(holds?.(start, reach.finger));
    held = { press, start, id: event.pointerId, free, dragged: false };
  });
  element.addEventListener("pointermove", (event) => {
    if (held?.id !== event.pointerId) return;
    const at = place(event);
    const [across, down] = [Math.abs(at[0] - held.start[0]), Math.abs(at[1] - held.start[1])];
    held.dragged ||= held.free ? Math.hypot(across, down) > CLICK_PIXELS : across > down + 2 * CLICK_PIXELS;
    if (held.dragged) held.press.drag?.(at);
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    element.addEventListener(type, (event) => {
      if (held?.id !== event.pointerId) return;
      if (!held.dragged && type === "pointerup") held.press.click?.();
      held = null;
      end?.();
    });
  }
  if (!nudge) return;
  element.tabIndex = 0;
  element.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    nudge(ARROWS[event.key][0], ARROWS[event.key][1]);
    end?.();
  });
}
