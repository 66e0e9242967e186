// KIC under IC, along a line.
import { Chart, evenSteps } from "./chart.js";
import { el, format } from "./dom.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";

/** @import { Answer, Host } from "./mount.js" */

export default class Bound extends Live {
  #chart = new Chart("The scores of KIC and of IC along a line");

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(el("div", { class: "charts" }, this.#chart.canvas));
  }

  /** @param {Answer} answer */
  draw({ reach, degree, rho, share, ...arrays }) {
    const { theme } = this;
    const [blue, , , violet] = theme.classes;
    const [points, heights, ic, kic] = ["points", "heights", "ic", "kic"].map((name) => floats(arrays[name]));
    const line = evenSteps(reach, ic.length);
    const x = { range: [-reach, reach], ticks: [-2, -1, 0, 1, 2], title: "place x" };
    const ticks = [0.01, 0.1, 1, 10, 100, 1e3, 1e4];
    const title = `The score, at degree ${degree}`;
    const chart = this.#chart.begin(theme, x, { range: [0.008, 2e4], ticks, log: true, title });

    chart.line(line, kic, { colour: blue, width: 0.3 * chart.em });
    chart.line(line, ic, { colour: violet, dashed: true });
    points.forEach((at, i) => {
      chart.dot(at, heights[i], theme.ink, 0.2 * chart.em);
    });
    this.explain([
      ["line", violet, "IC"],
      ["line", blue, "KIC"],
      ["dot", theme.ink, "the points"],
    ]);
    this.say(
      `The penalty ρ is *${format(rho)}*. At a typical point, KIC is *${format(100 * share)}%* of IC.`,
    );
  }
}
