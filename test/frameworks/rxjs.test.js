import { expect, test } from "vitest";
import { lines, printed } from "../support/shell.js";
import { app } from "./support.js";

const { sh, doneIn } = app("rxjs");
const takeNotes = async () => (await sh("cat notes && rm notes")).stdout;

test("an Observable's values are printed", async () => {
  expect(await sh("callfn src/orders.ts count 3")).toEqual(printed("1", "2", "3"));
});

test("its error fails the row, and a timeout unsubscribes before the next", async () => {
  const seen = await sh("callfn --each unpaid --keep-going --timeout 2s --journal run.jsonl src/orders.ts charge");
  expect(seen.stderr).toMatch(/row 2.*declined.*row 3.*timed out/s);
  expect(seen.status).toBe(1);
  expect(await takeNotes()).toBe(lines("charged 1", "unsubscribed 3", "charged 4"));
  expect(doneIn("run.jsonl")).toEqual([1, 4]);
});

test("a source that never ends is unsubscribed when the run does", async () => {
  const seen = await sh("callfn --each arriving --limit 3 src/orders.ts idOf");
  expect(seen).toMatchObject({ stdout: lines("0", "1", "2"), status: 0 });
  expect(await takeNotes()).toBe(lines("unsubscribed"));
});
