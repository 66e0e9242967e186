// Paints the pictures of a report. Its text needs no script.
import { el, surface } from "./dom.js";
import { faultKey } from "./fault.js";
import { PairPicture } from "./pair.js";
import { fieldOf, octetsOf, pointsOf } from "./standalone.js";
import { themeOf } from "./theme.js";

/** @import { PairData, Spot } from "./pair.js" */
/** @import { Look, Palette } from "./theme.js" */

/**
 * What `report_page` in kicviz/report/findings.py makes. Faults go by row, and pictures by id.
 * @typedef {{ faults: Record<string, { id: string, spot: Spot }>, pictures: Record<string, any> }} ReportData
 */

const RATIO = 2;

/** @param {any} picture @returns {Promise<PairData>} */
async function unpack(picture) {
  const { xy, field, marked, groups } = picture;
  const points = await pointsOf(xy, field.view);
  const rest = { marked: await octetsOf(marked), groups: await octetsOf(groups), outside: "" };
  return { ...picture, ...points, ...rest, field: await fieldOf(field) };
}

/** Copies all the canvases in `from`, as they are laid out. @param {Element} from @param {HTMLCanvasElement} to */
function copy(from, to) {
  const whole = from.getBoundingClientRect();
  const context = surface(to, Math.round(RATIO * whole.width), Math.round(RATIO * whole.height));
  context.scale(RATIO, RATIO);
  context.strokeStyle = "#8886";
  for (const canvas of from.querySelectorAll("canvas")) {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const [x, y] = [left - whole.left, top - whole.top];
    context.drawImage(canvas, x, y, width, height);
    if (!canvas.role) continue;
    context.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
    to.ariaLabel = canvas.ariaLabel;
  }
}

/**
 * One `PairPicture` paints each in turn, out of sight. The copies take little memory, and scale to a
 * phone or to paper without being painted again.
 * @param {ReportData} data
 */
export async function show({ faults, pictures }) {
  Object.assign(window, { devicePixelRatio: RATIO }); // Sharp on paper, whatever the screen.
  for (const id of Object.keys(pictures)) pictures[id] = await unpack(pictures[id]);
  const figures = Object.entries(faults).map(([row, fault]) => {
    const [canvas, key] = [el("canvas", { role: "img" }), el("div", { class: "legend" })];
    document.querySelector(`figure[data-row="${row}"]`)?.prepend(canvas, key);
    return { ...fault, canvas, key };
  });
  return (/** @type {Look} */ look, /** @type {Palette} */ palette) => {
    const [theme, picture] = [themeOf(look, palette), new PairPicture()];
    const easel = el("div", { class: "view easel" }, picture.element);
    document.body.append(easel);
    for (const { id, spot, canvas, key } of figures) {
      picture.show(pictures[id], theme, { spot });
      copy(picture.element, canvas);
      key.replaceChildren(...faultKey(pictures[id].legend, spot, theme));
    }
    picture.destroy();
    easel.remove();
  };
}
