import assert from "node:assert/strict";
import { test } from "node:test";
import { shortened } from "../../assets/js/axes.js";
import { labels, ticks } from "../../assets/js/colourbar.js";
import { format } from "../../assets/js/dom.js";
import { contourPixels } from "../../assets/js/field.js";
import { inside, nearest, pinched, tidy, toMap, toScreen, zoomed } from "../../assets/js/geometry.js";
import { flow } from "../../assets/js/picture.js";

test("the screen's y runs down, and the way back finds the same point", () => {
  assert.deepEqual(toScreen([1, 1, 2], 400)(2, 2), [300, 100]);
  assert.deepEqual(toMap([1, 1, 2], 400, 300, 100), [2, 2]);
});

test("zooming keeps the point under the pointer still, within limits", () => {
  const home = [0, 0, 2];
  assert.deepEqual(toScreen(zoomed(home, 0.5, [1, -1], home), 400)(1, -1), toScreen(home, 400)(1, -1));
  assert.deepEqual(
    [1e-9, 1e9].map((factor) => zoomed(home, factor, [0, 0], home)[2]),
    [0.002, 32],
  );
});

test("a pinch keeps the map under both fingers", () => {
  const [view, from, to] = [
    [1, 1, 2],
    [100, 100, 200, 200],
    [50, 150, 250, 350],
  ];
  const after = pinched(view, 400, from, to, view);
  assert.deepEqual(toMap(after, 400, 50, 150), toMap(view, 400, 100, 100));
  assert.deepEqual(toMap(after, 400, 250, 350), toMap(view, 400, 200, 200));
});

test("a closer view keeps more decimals", () => {
  assert.deepEqual(
    [1, 0.01].map((radius) => tidy([0.1234567], [0, 0, radius])[0]),
    [0.123, 0.12346],
  );
});

test("the nearest point must be within reach", () => {
  assert.deepEqual(
    [1, 0.1].map((reach) => nearest([0, 0, 1, 0, 5, 5], [0.8, 0], reach)),
    [1, -1],
  );
});

test("the notch of a lasso is outside it", () => {
  const notched = [0, 0, 4, 0, 4, 4, 2, 1, 0, 4];
  assert.deepEqual(
    [inside(notched, 2, 0.5), inside(notched, 2, 3), inside(notched, 9, 2)],
    [true, false, false],
  );
});

test("a colour bar has round ticks inside its span", () => {
  assert.deepEqual(ticks([0.5, 6.2], 3), [10, 1000, 100000]);
  assert.deepEqual(ticks([1.2, 2.1], 6), [20, 50, 100]);
});

test("numbers are grouped, or have an exponent if they are far from one", () => {
  assert.deepEqual(
    [12345, 0.012345, 2e-7, 0].map((value) => format(value)),
    ["12,300", "0.0123", "2.00e-7", "0"],
  );
});

test("words flow on to the next line", () => {
  const placed = flow(["aaa", "bb", "cccccc", "d"], (word) => word.length, 5);
  assert.deepEqual(
    placed.map(({ x, line }) => `${line}:${x}`),
    ["0:0", "0:3", "1:0", "2:0"],
  );
});

test("on a slope the bands share out the span, and the line lies at the cut", () => {
  const view = [0, 0, 1];
  const field = { view, size: 2, levels: Float32Array.of(0, 10, 0, 10) };
  const theme = { bands: ["#400000", "#800000", "#c00000"], cut: "#ff0000", dark: false };
  const [fill, line] = contourPixels({ field, view, span: [2, 8], cut: 7.05, theme, pixels: 100, width: 1 });
  assert.deepEqual(
    [0, 38, 42, 58, 62, 99].map((x) => fill[4 * x]),
    [64, 64, 128, 128, 192, 192],
  );
  assert.deepEqual(
    [68, 70, 72].map((x) => line[4 * x + 3]),
    [0, 255, 0],
  );
});

test("crowded scores get the digits that tell them apart", () => {
  assert.deepEqual(labels([1683.2, 2459.1, 2460.3]), ["1,683", "2,459", "2,460"]);
  assert.deepEqual(labels([10, 3e6]), ["10", "3e6"]);
});

test("a title that does not fit is cut short", () => {
  const fits = (text) => text.length <= 5;
  assert.deepEqual([shortened("mass", fits), shortened("body mass", fits)], ["mass", "body…"]);
});
