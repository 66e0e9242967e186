import assert from "node:assert/strict";
import { test } from "node:test";
import { countDry, shore, stranded } from "../../assets/js/land.js";

test("the shore leaves the highest points dry, with any that tie with them", () => {
  const sorted = Float32Array.of(0, 1, 2, 2, 2, 3);
  const dry = [0, 1, 2, 4, 5].map((wanted) => countDry(sorted, shore({ sorted }, wanted)));
  assert.deepEqual(dry, [0, 1, 4, 4, 5]);
});

test("a wet point is stranded where the grid has it on land", () => {
  const field = { view: [10, 0, 1], size: 2, levels: Float32Array.of(0, 4, 0, 4) };
  // In the water; wet but on land; dry; and out of view.
  const xy = [9.2, 0.5, 10.5, -0.5, 10.5, 0, 12, 0];
  assert.deepEqual(stranded({ field, levels: Float32Array.of(1, 1, 3, 1) }, 2, xy), [1]);
});
