// The host of an exported figure. It answers the explorer from the frames of kicviz/report/recording.py.
import Explorer from "./explorer.js";
import { mount } from "./mount.js";
import { fieldOf, octetsOf, packed, pointsOf, unsqueezed } from "./standalone.js";

/** @import { Answer, Ask } from "./mount.js" */
/** @import { ExplorerData } from "./state.js" */
/** @import { Look, Palette, Theme } from "./theme.js" */

/**
 * What `figure_page` in kicviz/report/figure.py makes.
 * @typedef {object} FigureData
 * @property {ExplorerData} explorer
 * @property {string} slider
 * @property {number[]} stops
 * @property {Record<string, Answer[]>} frames By panel: one for each stop, or one for all.
 * @property {Answer} points
 */

class Recorded extends Explorer {
  /** @param {ExplorerData} data @param {Theme} theme */
  update(data, theme) {
    super.update(data, theme);
    // Only one view was recorded, so neither the pointer nor the keys may move it.
    for (const { canvas } of this.panels) canvas.removeAttribute("tabindex");
    this.paint(); // A print does not wait for the next animation frame.
  }
}

/** @param {Answer} frame */
async function unpack({ field, levels, leaders, ...rest }) {
  if (rest.error) return rest;
  return {
    ...rest,
    field: await fieldOf(field),
    levels: levels && packed(Float32Array.from(await unsqueezed(levels.steps), (step) => step * levels.unit)),
    leaders: { ...leaders, ...(await pointsOf(leaders.xy, field.view)) },
  };
}

/** @param {FigureData} data */
export async function show({ explorer, slider, stops, frames, points }) {
  /** @type {Ask} */
  const ask = async (question, query) => {
    if (question === "frame") {
      const own = frames[query.panel];
      return unpack(own[own.length > 1 ? stops.indexOf(Number(query[slider])) : 0]);
    }
    const { xy, view, groups, legend } = points;
    return { ...(await pointsOf(xy, view)), groups: await octetsOf(groups), legend, more: false };
  };

  const parent = document.getElementById("figure") ?? document.body;
  const { update } = mount(Recorded, parent, { ask, send: () => {} });
  return (/** @type {Look} */ look, /** @type {Palette} */ palette) => update(explorer, look, palette);
}
