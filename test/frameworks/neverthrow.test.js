import { expect, test } from "vitest";
import { lines } from "../support/shell.js";
import { app } from "./support.js";

const { sh, doneIn } = app("neverthrow");

test("unwrap gives an Ok's value, of the source too, and throws an Err's error", async () => {
  expect(await sh("callfn --each unpaid --keep-going --journal run.jsonl src/orders.ts charge")).toEqual({
    stdout: lines("charged 1", "charged 3"),
    stderr: expect.stringMatching(/row 2.*declined/s),
    status: 1,
  });
  expect(doneIn("run.jsonl")).toEqual([1, 3]);
});

test("without unwrap, an Err gets a warning, and fails under -e", async () => {
  const run = (flags) => sh(`seq 3 | callfn --no-config --keep-going --batch - ${flags} src/orders.ts charge`);
  expect(await run("")).toMatchObject({ stderr: expect.stringMatching(/row 2.* -e\b/s), status: 0 });
  expect(await run("-e --journal strict.jsonl")).toMatchObject({ status: 1 });
  expect(doneIn("strict.jsonl")).toEqual([1, 3]);
});
