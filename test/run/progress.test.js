import { expect, test, vi } from "vitest";
import { createForesight } from "../../src/run/batch/foresight.ts";
import { logLine, logSchedule, progressOf, terminalLine } from "../../src/run/batch/progress.ts";

const tally = { started: 100, done: 95, failed: 5, unknown: 0 };

test("progress shows the rate and the time left", () => {
  const known = progressOf({ ...tally, total: 1000 }, 10_000);
  expect(terminalLine(known)).toBe("100/1000 (10%)  5 failed  10/s  1m 30s left");
  expect(logLine(known)).toBe("progress: 100/1000 (10%), 95 done, 5 failed, 10/s, 1m 30s left");
  expect(terminalLine(progressOf(tally, 100))).toBe("100 rows  5 failed  1000/s");
  expect(logLine(progressOf(tally, 100))).toBe("progress: 95 done, 5 failed, 1000/s");
});

test("a list's total is never less than what has been started", () => {
  expect([400, 60].map((foreseen) => progressOf(tally, 1000, undefined, 0, foreseen).total)).toEqual([400, 100]);
});

test("a log gets a line after ten seconds, and then one a minute", () => {
  const seconds = [1, 9, 10, 11, 69, 70, 71, 500, 501, 560];
  const isDue = logSchedule();
  expect(seconds.filter((second) => isDue(second * 1000))).toEqual([10, 70, 500, 560]);
});

const rows = [1, 2, 3, 4, 5, 6, 6].map((id, index) => ({ number: index + 1, key: { field: "id", text: `${id}` } }));
const source = {
  list: () => ({
    size: rows.length,
    async *read() {
      yield rows;
    },
  }),
};
const journal = {
  isEmpty: false,
  async *identify(lots) {
    for await (const lot of lots) yield lot.map((row) => ({ ...row, record: { isDone: row.number % 3 === 0 } }));
  },
};

async function totalOf(options, keeper) {
  const { total } = createForesight(source, keeper, options);
  await vi.waitUntil(() => total() !== undefined, { timeout: 20_000, interval: 1 });
  return total();
}

test.each([
  [{}, undefined, 7],
  [{ repeat: 2 }, undefined, 14],
  [{ limit: 3 }, undefined, 3],
  [{ key: ["id"] }, undefined, 6],
  [{ key: ["id"] }, journal, 4],
  [{ key: ["id"], limit: 3 }, journal, 3],
])("a list's total is what the run has to call: %j", async (options, keeper, total) => {
  expect(await totalOf(options, keeper)).toBe(total);
});

test("the totals of the shards add up", async () => {
  const [one, two] = await Promise.all([1, 2].map((index) => totalOf({ key: ["id"], shard: { index, count: 2 } })));
  expect(one + two).toBe(6);
});
