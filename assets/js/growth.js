// How the count of a polynomial's terms grows, beside the count of rows, which does not.
import { Chart } from "./chart.js";
import { el, format } from "./dom.js";
import { Live } from "./live.js";

/** @import { Answer, Host } from "./mount.js" */

export default class Growth extends Live {
  #chart = new Chart("The count of terms against the count of columns, for each degree");

  /** @param {HTMLElement} root @param {Host} host */
  constructor(root, host) {
    super(root, host);
    this.stage.append(el("div", { class: "charts" }, this.#chart.canvas));
  }

  /** @param {Answer} answer */
  draw({ features, sizes, chosen: { d, p, s, memory }, limit, rows, gram }) {
    const { theme } = this;
    const [blue, , green] = theme.classes;
    const ends = [features[0], features.at(-1)];
    const x = { range: [0.9, 2.4 * ends[1]], ticks: [1, 10, 100, ends[1]], log: true, title: "columns p" };
    const ticks = [1, 100, 1e4, 1e6, 1e8, 1e10];
    const chart = this.#chart.begin(theme, x, { range: [1, 4e10], ticks, log: true, title: "Terms s" });

    for (const [i, counts] of sizes.entries()) {
      const pen = i + 1 === d ? { colour: blue } : { colour: theme.muted, width: 1.2 };
      chart.line(features, counts, pen);
      chart.label(`d = ${i + 1}`, [ends[1], counts.at(-1)], [0.65, 0], pen.colour);
    }
    chart.line(ends, [limit, limit], { colour: theme.cut, width: 2.5, dashed: true });
    chart.line(ends, [rows, rows], { colour: green, width: 2.5, dashed: true });
    chart.label(`IC's limit: ${format(limit)} terms`, [ends[0], limit], [0.1, 0.8], theme.cut);
    chart.label(`${format(rows)} rows: K takes ${gram}`, [ends[0], rows], [0.1, -0.8], green);
    chart.dot(p, s, s > limit ? theme.cut : blue, 0.5 * chart.em);

    const verdict = s > limit ? "IC refuses" : "IC can do that";
    this.say(`*${s.toLocaleString("en-GB")}* terms, so M takes *${memory}*. ${verdict}.`);
  }
}
