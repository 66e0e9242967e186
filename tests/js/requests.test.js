import assert from "node:assert/strict";
import { afterEach, beforeEach, describe, mock, test } from "node:test";
import { Frames, floats, Latest, PATIENCE_MS, REST_MS, spell } from "../../assets/js/requests.js";

// A transport whose requests stay open until the test answers them.
function transport() {
  const asked = [];
  const ask = (_question, query, signal) =>
    new Promise((resolve, reject) => {
      const answer = async (value = query) => {
        resolve(value);
        for (let turn = 0; turn < 5; turn++) await null;
      };
      signal.addEventListener("abort", () => reject(signal.reason));
      asked.push({ query, signal, answer });
    });
  return { ask, asked };
}

// Timers that the test winds on. Node 18's own mock timers clear the wrong one.
function fakeTimers() {
  const timers = new Map();
  let [now, count] = [0, 0];
  mock.method(globalThis, "setTimeout", (call, wait) => timers.set(++count, [now + wait, call]) && count);
  mock.method(globalThis, "clearTimeout", (id) => timers.delete(id));
  return (wait) => {
    now += wait;
    for (const [id, [due, call]] of timers) if (due <= now && timers.delete(id)) call();
  };
}

test("packed floats are read back", () => {
  assert.deepEqual([...floats("AADAPwAAAMA=")], [1.5, -2]);
});

test("a query spells lists with commas, and keeps zero but nothing empty", () => {
  assert.deepEqual(spell({ view: [1, 2.5], seed: 0, rows: [], probe: undefined }), {
    view: "1,2.5",
    seed: "0",
  });
});

test("only the last of the waiting questions is asked", async () => {
  const { ask, asked } = transport();
  const latest = new Latest(ask, "row", () => {});
  for (const row of "abcd") latest.ask({ row });
  await asked[0].answer();
  await asked[1].answer();
  assert.deepEqual(
    asked.map(({ query }) => query.row),
    ["a", "d"],
  );
});

test("a transport that fails gives an error to show", async () => {
  const answers = [];
  await new Latest(
    () => Promise.reject(new Error()),
    "row",
    (answer) => answers.push(answer),
  ).ask({});
  assert.deepEqual(answers, [{ error: "The server cannot be reached.", failed: true }]);
});

describe("a panel's frames", () => {
  let asked, frames, shown, tick;
  beforeEach(() => {
    tick = fakeTimers();
    const link = transport();
    [asked, shown] = [link.asked, []];
    frames = new Frames(link.ask, (answer) => shown.push(answer));
  });
  afterEach(() => mock.restoreAll());

  test("a slow fit is given up for new settings, and is never shown", async () => {
    frames.want({ d: "9" }, {}, false);
    frames.want({ d: "2" }, {}, false);
    tick(PATIENCE_MS.released);
    assert.deepEqual(
      asked.map(({ signal }) => signal.aborted),
      [true, false],
    );
    await asked[1].answer();
    assert.deepEqual(shown, [{ d: "2" }]);
    assert.equal(frames.busy, false);
  });

  test("a drag gets pictures from a slow method, and then a sharp one", async () => {
    for (let step = 1; step <= 30; step++) {
      frames.want({ d: String(step) }, {}, true);
      tick(300);
      if (step % 10 === 0) await asked.at(-1).answer();
    }
    assert.deepEqual(
      shown.map(({ d }) => d),
      ["1", "10", "20"],
    );
    frames.want({ d: "30" }, {}, false);
    await asked.at(-1).answer();
    await asked.at(-1).answer();
    assert.deepEqual(shown.at(-1), { d: "30" });
    assert.ok(asked.every(({ signal }) => !signal.aborted));
  });

  test("a drag that rests gives up a stale fit", () => {
    frames.want({ d: "9" }, {}, true);
    frames.want({ d: "2" }, {}, true);
    tick(PATIENCE_MS.dragging);
    assert.ok(asked[0].signal.aborted);
  });

  test("a drag that rests gets its exact frame, but does not wait for it", async () => {
    frames.want({ C: "1" }, {}, true);
    await asked[0].answer({ rough: true });
    tick(REST_MS);
    frames.want({ C: "2" }, {}, true);
    assert.deepEqual(
      asked.map(({ query, signal }) => [query, signal.aborted]),
      [
        [{ C: "1", preview: "rough" }, false],
        [{ C: "1" }, true],
        [{ C: "2", preview: "rough" }, false],
      ],
    );
  });

  test("a stop that was seen is shown at once, and its exact frame still follows", async () => {
    for (const C of "12") {
      frames.want({ C }, {}, true);
      await asked.at(-1).answer({ C, rough: true });
    }
    frames.want({ C: "3" }, {}, true);
    frames.want({ C: "1" }, {}, true);
    assert.deepEqual([shown.at(-1).C, frames.coarse, asked.length], ["1", true, 3]);
    assert.ok(asked[2].signal.aborted);
    frames.want({ C: "1" }, {}, false);
    await asked[3].answer();
    assert.deepEqual([shown.at(-1), frames.coarse, frames.busy], [{ C: "1" }, false, false]);
  });

  test("zooming does not give up the fit that it needs", () => {
    frames.want({ d: "9" }, {}, false);
    frames.want({ d: "9" }, { view: "0,0,1" }, false);
    tick(60_000);
    assert.deepEqual(
      asked.map(({ signal }) => signal.aborted),
      [false],
    );
  });

  test("going back to the frame on screen asks for nothing more", async () => {
    frames.want({ d: "2" }, {}, false);
    await asked[0].answer();
    frames.want({ d: "9" }, {}, false);
    frames.want({ d: "2" }, {}, false);
    tick(PATIENCE_MS.released);
    assert.deepEqual(
      asked.map(({ signal }) => signal.aborted),
      [false, true],
    );
  });

  test("closing aborts the open request and asks for no other", () => {
    frames.want({ d: "9" }, {}, false);
    frames.want({ d: "2" }, {}, false);
    frames.close();
    tick(60_000);
    assert.deepEqual(
      asked.map(({ signal }) => signal.aborted),
      [true],
    );
  });

  test("a failure is asked again on a retry, and a refusal is not", async () => {
    frames.want({ d: "9" }, {}, false);
    for (const failed of [true, false]) {
      await asked.at(-1).answer({ error: "No.", failed });
      frames.retry();
      frames.want({ d: "9" }, {}, false);
    }
    assert.equal(asked.length, 2);
  });
});
