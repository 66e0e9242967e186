// What the pages of kicviz/report share: their data, their look, and the reading of squeezed numbers.
import { octets } from "./requests.js";

/** @import { Square } from "./geometry.js" */
/** @import { Look, Palette } from "./theme.js" */

/**
 * What `squeezed_field` in kicviz/report/squeezing.py makes.
 * @typedef {{ view: Square, size: number, levels: string, centre: number, unit: number }} SqueezedField
 */

const PLACES = 4095;

/**
 * Shows the page's data, and shows it again whenever the look changes. Paper is always light.
 * @param {(data: any) => Promise<(look: Look, palette: Palette) => void>} show
 */
export async function start(show) {
  const { data, palette } = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const paint = await show(data);
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const { documentElement: root } = document;
  /** @param {boolean} printing */
  const repaint = (printing) => {
    root.classList.toggle("printing", printing);
    const style = getComputedStyle(root);
    const names = ["background", "text", "accent", "font"];
    const [background, text, accent, font] = names.map((name) => style.getPropertyValue(`--${name}`));
    paint({ dark: prefersDark.matches && !printing, background, text, accent, font }, palette);
  };
  prefersDark.addEventListener("change", () => repaint(root.classList.contains("printing")));
  addEventListener("beforeprint", () => repaint(true));
  addEventListener("afterprint", () => repaint(false));
  repaint(false);
  root.dataset.status = "ready";
}

/** The whole numbers that `squeezed` was given. @param {string} text */
export async function unsqueezed(text) {
  const stream = new Response(octets(text)).body?.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = planes.length / 4;
  return new Int32Array(n).map((_, i) => {
    const bits = planes[i] | (planes[n + i] << 8) | (planes[2 * n + i] << 16) | (planes[3 * n + i] << 24);
    return (bits >>> 1) ^ -(bits & 1);
  });
}

/** Numbers as the views are sent them. @param {Float32Array | Int32Array | Uint8Array} values */
export function packed({ buffer }) {
  let binary = "";
  for (let at = 0; at < buffer.byteLength; at += 8192) {
    binary += String.fromCharCode(...new Uint8Array(buffer.slice(at, at + 8192)));
  }
  return btoa(binary);
}

/** @param {string} text */
export const octetsOf = async (text) => packed(Uint8Array.from(await unsqueezed(text)));

/** @param {SqueezedField} field */
export async function fieldOf({ view, size, levels, centre, unit }) {
  const steps = await unsqueezed(levels);
  for (let i = 1; i < steps.length; i++) if (i % size) steps[i] += steps[i - 1];
  for (let i = size; i < steps.length; i++) steps[i] += steps[i - size];
  return {
    view,
    size,
    levels: packed(Float32Array.from(steps, (step) => centre + unit * step * Math.abs(step))),
  };
}

/**
 * Points, from all their steps across `view` and then all those up. `rows` stands in for the row
 * numbers, which a page does not hold.
 * @param {string} text
 * @param {Square} view
 */
export async function pointsOf(text, view) {
  const steps = await unsqueezed(text);
  const n = steps.length / 2;
  const xy = new Float32Array(2 * n).map((_, i) => {
    const step = steps[(i % 2) * n + (i >> 1)];
    return step < 0 ? Number.NaN : view[i % 2] + view[2] * ((2 * step) / PLACES - 1);
  });
  return { xy: packed(xy), rows: packed(new Int32Array(n)) };
}
