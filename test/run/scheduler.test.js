import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { schedule } from "../../src/run/scheduler.ts";
import { seeded } from "../support/arbitraries.js";

async function* inOneLot(items) {
  yield items;
}

const work = (items, more) => ({ items: inOneLot(items), prepare() {}, sizeOf: () => 0, deliver() {}, ...more });

test("results come in order, with no more running than allowed", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.nat(4)),
    fc.integer({ min: 1, max: 5 }),
    async (delays, concurrency) => {
      const delivered = [];
      let running = 0;
      async function later(index) {
        expect(++running).toBeLessThanOrEqual(concurrency);
        for (let turn = 0; turn < delays[index]; turn++) await nextTurn();
        running--;
        return index;
      }
      const run = (index) => (delays[index] === 0 ? index : later(index));
      await schedule(
        work([...delays.keys()], { concurrency, run, deliver: (_, result) => delivered.push(result) }),
      ).run();
      expect(delivered).toEqual([...delays.keys()]);
    },
  );
  await fc.assert(property, seeded(100));
});

test("only so many rows finish ahead of a slow one", async () => {
  let started = 0;
  let release;
  const slow = new Promise((resolve) => {
    release = resolve;
  });
  const done = schedule(work(Array(50_000).fill(), { concurrency: 2, run: () => (started++ === 0 ? slow : 0) })).run();
  for (let before = -1; before !== started; ) {
    before = started;
    for (let turn = 0; turn < 5; turn++) await nextTurn();
  }
  expect(started).toBe(10_001);
  release();
  await done;
  expect(started).toBe(50_000);
});
