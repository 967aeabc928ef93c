import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { lines } from "../support/shell.js";
import { app, INSTALLED } from "./support.js";

describe.each([
  ["Effect 3", "effect"],
  ["Effect 4", "effect-4"],
])("%s", (_, installed) => {
  const { cwd, sh, doneIn } = app("effect");
  mkdirSync(join(cwd, "node_modules"), { recursive: true });
  symlinkSync(join(INSTALLED, installed), join(cwd, "node_modules/effect"));

  test("unwrap runs the source and each row, with services that are opened and closed once", async () => {
    const seen = await sh("callfn --each unpaid --keep-going --journal run.jsonl src/orders.ts charge");
    expect(seen).toEqual({
      stdout: lines("charged 1", "charged 3"),
      stderr: expect.stringMatching(/row 2.*Declined.*ledger closed with 1,3\n/s),
      status: 1,
    });
    expect(doneIn("run.jsonl")).toEqual([1, 3]);
  });

  test("unwrap runs an exported Effect", async () => {
    const seen = await sh("callfn src/orders.ts open");
    expect(seen).toEqual({ stdout: lines("opened"), stderr: lines("ledger closed with 0"), status: 0 });
  });

  test("unwrap leaves an Option as it is", async () => {
    const seen = await sh("callfn --json src/settled.js settled none");
    expect(seen).toMatchObject({ stdout: expect.stringContaining('"_tag":"None"'), status: 0 });
  });

  test("without unwrap, an Effect fails its row", async () => {
    const seen = await sh("echo 1 | callfn --no-config --batch - --journal unrun.jsonl src/orders.ts charge");
    expect(seen).toEqual({ stdout: "", stderr: expect.stringMatching(/Effect.*unwrap/s), status: 1 });
    expect(doneIn("unrun.jsonl")).toEqual([]);
  });

  test("an Exit, Either, Option or Fiber is a result, and only -e fails those that mean failure", async () => {
    const rows = `printf '["%s"]\\n' success failure right left some none fiber`;
    const run = (flags) => sh(`${rows} | callfn --no-config -k --batch - ${flags} src/settled.js settled`);
    expect(await run("--journal all.jsonl")).toMatchObject({ stderr: expect.stringMatching(/ -e\b/), status: 0 });
    expect(doneIn("all.jsonl")).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(await run("--journal good.jsonl -e")).toMatchObject({ status: 1 });
    expect(doneIn("good.jsonl")).toEqual([1, 3, 5, 6, 7]);
  });
});
