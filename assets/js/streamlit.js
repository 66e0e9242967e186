// The Streamlit host: its component API, its theme, and the routes in kicviz/ui/server.py.
import { el, surface } from "./dom.js";
import { mount } from "./mount.js";

/** @import { Ask } from "./mount.js" */
/** @import { Look, Palette } from "./theme.js" */

/** @type {WeakMap<object, ReturnType<typeof mount>>} */
const views = new WeakMap();

/** @type {Ask} */
async function ask(question, query, signal) {
  const url = new URL(`../${question}`, import.meta.url);
  const response = await fetch(url, { method: "POST", body: JSON.stringify(query), signal });
  return { ...(await response.json()), failed: !response.ok };
}

// The reasons may still be on their way, so this follows them until the person does something else.
function reveal() {
  const findings = document.querySelector(".st-key-findings");
  if (!findings) return;
  const resizes = new ResizeObserver(() => findings.scrollIntoView({ behavior: "smooth", block: "start" }));
  resizes.observe(findings);
  for (const type of ["wheel", "pointerdown", "keydown"]) {
    addEventListener(type, () => resizes.disconnect(), { once: true, capture: true, passive: true });
  }
}

/** @param {Element} element @returns {Look} */
function lookOf(element) {
  const style = getComputedStyle(element);
  const names = ["background-color", "text-color", "primary-color", "font"];
  const [background, text, accent, font] = names.map((name) => style.getPropertyValue(`--st-${name}`));
  const pixel = surface(el("canvas"), 1);
  pixel.fillStyle = background;
  pixel.fillRect(0, 0, 1, 1);
  const dark = pixel.getImageData(0, 0, 1, 1).data[1] < 128;
  return { dark, background, text, accent, font, covered: "3.7rem" };
}

/**
 * Streamlit calls this on each rerun that changes a view's data, and the result when the view goes.
 * @param {object} component
 * @param {{ view: string, palette: Palette, data: unknown }} component.data
 * @param {ParentNode} component.parentElement
 * @param {(name: string, value: unknown) => void} component.setStateValue
 */
export async function render({ data: { view, palette, data }, parentElement, setStateValue }) {
  const { default: Kind } = await import(`./${view}.js`);
  // An event is sent as state, with an id of its own: a trigger can be lost if reruns overlap.
  const send = (/** @type {unknown} */ value) => setStateValue("event", { id: Math.random(), value });
  const mounted = views.get(parentElement) ?? mount(Kind, parentElement, { ask, send, reveal });
  views.set(parentElement, mounted);
  mounted.update(data, lookOf(mounted.root), palette);
  return () => {
    mounted.destroy();
    views.delete(parentElement);
  };
}
