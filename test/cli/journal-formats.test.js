import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { lines, project, ROOT } from "../support/shell.js";

const FIXTURES = join(ROOT, "test/fixtures");

function copyOf(fixture) {
  const place = project({});
  cpSync(join(FIXTURES, fixture), place.cwd, { recursive: true });
  return place;
}

const halfDone = copyOf("journal-v1/half-done");
const journals = JSON.parse(readFileSync(join(FIXTURES, "journal-v1/half-done/journals.json"), "utf8"));

test.for(journals)(
  "a half-done journal of version 1 is carried on: $command",
  async ({ command, journal, rest }, { expect }) => {
    halfDone.write({ j: lines(...journal) });
    const run = `callfn --journal j ${command}`;
    expect(await halfDone.sh(`${run} && ${run}`)).toMatchObject({ stdout: rest, status: 0 });
    expect(halfDone.read("j").startsWith(lines(...journal, '{"format":"callfn-journal","version":2}'))).toBe(true);
  },
);

test("a journal of version 2 is carried on, and knows how its run was made", async ({ expect }) => {
  const { sh } = copyOf("journal-v2");
  const run = (mode) =>
    sh(`callfn --journal journal.jsonl --env ${mode} --key tenant,id --batch rows.csv m.ts stamp --note !`);
  const status = async () => JSON.parse((await sh("callfn --status --json --journal journal.jsonl")).stdout);
  expect(await status()).toMatchObject({
    done: 2,
    runs: [{ env: "test", state: "finished", done: 2, failed: 1, total: 3 }],
    failures: [{ module: "m.ts", function: "stamp", row: 3, error: "locked" }],
  });
  expect(await run("production")).toMatchObject({ stderr: expect.stringContaining("--env test"), status: 2 });
  expect(await run("test")).toMatchObject({ stdout: "b 2 3!\n", status: 0 });
  expect(await status()).toMatchObject({ done: 3, failures: [] });
});
