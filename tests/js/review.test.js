import assert from "node:assert/strict";
import { test } from "node:test";
import { greyBy } from "../../assets/js/fault.js";
import { describe } from "../../assets/js/filters.js";
import { progressText } from "../../assets/js/list.js";
import { firstSentence } from "../../assets/js/why.js";

test("a reason's first sentence ends at neither a decimal point nor a quoted full stop", () => {
  assert.equal(firstSentence("z is 31.8. Rows like it have 3.2."), "z is 31.8.");
  assert.equal(firstSentence('town is "St. Ives". Other rows have "Bath".'), 'town is "St. Ives".');
  assert.equal(firstSentence("z is 0."), "z is 0.");
});

test("rows whose bits are clear go grey", () => {
  const grey = greyBy(btoa("\x02\x01"));
  assert.deepEqual([1, 2, 8, 9, 500].map(grey), [false, true, false, true, true]);
});

test("a filter's chip says what it asks for", () => {
  assert.equal(describe({ column: "z", low: "0", high: "0" }), "z = 0");
  assert.equal(describe({ column: "z", high: "3" }), "z ≤ 3");
  assert.equal(describe({ column: "cut", categories: ["Fair", "Good"] }), "cut: Fair, Good");
});

test("progress counts the verdicts, and what is left only if anything was flagged", () => {
  assert.equal(
    progressText(["outlier", "fine", "fine"], 1200, 1300),
    "1 outlier · 2 fine · 1,200 flagged to go",
  );
  assert.equal(progressText(["fine"], 0, 0), "0 outliers · 1 fine");
  assert.equal(progressText([], 5, 5), "");
});
