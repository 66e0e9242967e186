// The polynomial that is 1 at a probe and as small as can be on the points, over the score it gives.
import { Chart, evenSteps } from "./chart.js";
import { el, format } from "./dom.js";
import { onDrag } from "./dragging.js";
import { Live } from "./live.js";
import { floats } from "./requests.js";

/** @import { Answer, Host } from "./mount.js" */

export default class Polynomial extends Live {
  #upper = new Chart("The polynomial that is 1 at the probe and smallest on the points");
  #lower = new Chart("The score at each place of the probe");

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.#upper.canvas.style.flexGrow = "1.15";
    this.stage.append(el("div", { class: "charts" }, this.#upper.canvas, this.#lower.canvas));
    for (const chart of [this.#upper, this.#lower]) {
      const drag = (/** @type {number[]} */ [x]) => {
        const { steps } = this.data.sliders[0];
        const index = Math.round(((steps.length - 1) * (x - chart.across[0])) / chart.across[1]);
        this.stopSweeps();
        this.move({ probe: steps[Math.min(Math.max(index, 0), steps.length - 1)] });
      };
      onDrag(chart.canvas, { begin: (at) => ({ drag, click: () => drag(at) }), end: () => this.settle() });
    }
  }

  /** @param {Answer} answer */
  draw({ reach, probe, meanSquare, score, meanScore, ...arrays }) {
    const { theme } = this;
    const [points, heights] = [floats(arrays.points), floats(arrays.heights)];
    const [curve, scores] = [floats(arrays.polynomial), floats(arrays.scores)];
    const line = evenSteps(reach, curve.length);
    const x = { range: [-reach, reach], ticks: [-2, -1, 0, 1, 2], title: "" };
    const [blue, orange, , violet] = theme.classes;
    const guide = { colour: theme.muted, width: 1.5, dashed: true };
    const side = probe > reach / 2 ? -1 : 1;

    const title = "The curve P: 1 at the probe, small on the points";
    const upper = this.#upper.begin(theme, x, { range: [-1.05, 1.6], ticks: [-1, 0, 1], title });
    upper.line([probe, probe], [-2, 1], guide);
    points.forEach((at, i) => {
      upper.line([at, at], [0, heights[i]], { colour: orange, width: 0.1 * upper.em });
    });
    upper.line(line, curve, { colour: blue });
    for (const at of points) upper.dot(at, 0, theme.ink, 0.22 * upper.em);
    upper.dot(probe, 1, theme.selected, 0.65 * upper.em);
    upper.label("probe", [probe, 1], [side * 0.9, 0.8], theme.ink);

    const y = { range: [0.6, 2e4], ticks: [1, 10, 100, 1e3, 1e4], log: true, title: "The score q" };
    const lower = this.#lower.begin(theme, { ...x, title: "place x" }, y);
    const shown = Math.min(score, y.range[1] / 1.6);
    lower.line([probe, probe], [1e6, shown], guide);
    lower.line(x.range, [meanScore, meanScore], guide);
    lower.label(`mean ${format(meanScore)}`, [-reach, meanScore], [0.1, 0.65], theme.muted);
    lower.line(line, scores, { colour: violet });
    for (const at of points) lower.line([at, at], [0.5, 0.95], { colour: theme.ink, width: 1 });
    lower.dot(probe, shown, theme.selected, 0.45 * lower.em);
    if (shown < score) lower.label("↑ higher still", [probe, shown], [side * 0.8, -0.2], theme.ink);

    this.explain([
      ["dot", theme.ink, "the points"],
      ["line", orange, "P at a point"],
    ]);
    this.say(
      `The mean of P² on the points is *${format(meanSquare)}*. One over that is the score: *${format(score)}*.`,
    );
  }
}
