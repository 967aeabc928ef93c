import { readdirSync } from "node:fs";
import { userInfo } from "node:os";
import { expect, test } from "vitest";
import { lines, sharedProject } from "../support/shell.js";

const { sh, read, write, cwd } = sharedProject("m.ts", {
  "m.ts": `import { existsSync } from "node:fs";
    export function pay(id: number, memo = "", dryRun = false) {
      if (id === 20 && !existsSync("mended")) throw new Error("locked by " + memo);
    }
    export function payAll(ids: number[]) { if (ids.includes(20)) throw new Error("=" + "x".repeat(900)); }
    export function quit(id: number) { if (id === 20) process.exit(3); }
    export async function wait(id: number) {
      if (id === 10) return;
      console.log("waiting");
      await new Promise(() => setInterval(() => {}, 1000));
    }`,
  "rows.csv": lines("id", "10", "20", "30"),
  ids: lines("10", "20", "30"),
});
const statusOf = async (journal) => JSON.parse((await sh(`callfn --status --json --journal ${journal}`)).stdout);

test("a failed row shows by its key until it is done, and no argument is stored", async () => {
  const run = "callfn -k --key id --batch rows.csv --journal j m.ts pay --memo hunter2 --dry-run";
  await sh(run);
  expect(await statusOf("j")).toMatchObject({
    done: 2,
    runs: [{ user: userInfo().username, state: "finished", done: 2, failed: 1, total: 3, choices: { dryRun: true } }],
    failures: [{ module: "m.ts", function: "pay", row: 2, key: "20", error: "locked by ***" }],
  });
  const csv = "callfn --status --format csv --journal j";
  expect((await sh(csv)).stdout).toMatch(/^module,function,row,key,error,at\nm\.ts,pay,2,20,locked by \*{3},\S+Z\n$/);
  expect((await sh(`touch mended; ${run}; rm mended; ${csv}`)).stdout).toBe("module,function,row,key,error,at\n");
  expect(read("j")).not.toContain("hunter2");
});

test("each row of a failed chunk is recorded, and so are a bad row and one that ends the process", async () => {
  await sh(`callfn --chunk 2 --batch ids --journal j2 m.ts payAll; callfn --batch ids --journal j2 m.ts quit
    echo x | callfn -k --batch - --journal j2 m.ts pay`);
  const { runs, failures } = await statusOf("j2");
  expect(runs.map(({ state, failed }) => `${state} ${failed}`)).toEqual(["stopped 2", "stopped 1", "finished 1"]);
  expect(failures.map((one) => `${one.function} ${one.row}`)).toEqual(["payAll 1", "payAll 2", "quit 2", "pay 1"]);
});

test("a run whose --limit takes a file's last row has finished", async () => {
  await sh("for n in 1 2; do callfn -k --limit $n --batch ids --journal j7 m.ts pay; done");
  expect((await statusOf("j7")).runs.map(({ state }) => state)).toEqual(["stopped", "finished"]);
});

test("a glob's module that can't be loaded is named, with its own error", async () => {
  write({ "steps/1.ts": 'throw new Error("no database"); export const up = () => {};' });
  await sh("callfn --journal j6 'steps/*.ts' up");
  expect(await statusOf("j6")).toMatchObject({
    runs: [{ module: "steps/*.ts" }],
    failures: [{ module: "steps/1.ts", error: expect.stringContaining("no database") }],
  });
});

test("a run is running, and after a kill has died", async () => {
  const { stdout } = await sh(`callfn --batch ids --journal j3 m.ts wait > out &
    until grep -qs waiting out || ! kill -0 $!; do sleep 0.05; done
    callfn --status --journal j3; kill -9 $!; wait; callfn --status --journal j3`);
  expect(stdout).toMatch(/running +m\.ts wait: 1 done of 3.*died +m\.ts wait: 1 done of 3/s);
  expect(readdirSync(cwd).filter((name) => name.startsWith("j3.lock"))).toHaveLength(1);
});

test("a failure that doesn't fit on the disk is still reported, and leaves the journal whole", async () => {
  const run = "callfn --no-cache -k --chunk 2 --batch ids --journal j4 m.ts payAll";
  const { stderr, status } = await sh(`ulimit -f 2; ${run}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/xxx.*could not record all that --status shows/s)]);
  expect(await statusOf("j4")).toMatchObject({ done: 1, runs: [{ failed: 2 }], failures: [] });
});

test("a journal of version 1 gets its new header with a failure", async () => {
  write({ j5: lines('{"format":"callfn-journal","version":1}') });
  await sh("callfn --journal j5 m.ts pay 20");
  expect(read("j5").split("\n")[1]).toContain('"version":2');
  expect(await statusOf("j5")).toMatchObject({ runs: [{ failed: 1 }], failures: [{ row: 1 }] });
});

test.each([
  ["--status --journal none", "there is no journal none"],
  ["--status --journal ids", "ids is not a callfn journal"],
  ["--status --journal none m.ts pay", "takes no module"],
  ["--yes --check --delete-queue q", "can't be used with --check"],
])("%s is refused", async (words, message) => {
  expect(await sh(`callfn ${words}`)).toEqual({ stdout: "", stderr: expect.stringContaining(message), status: 2 });
  expect(readdirSync(cwd).filter((name) => name.startsWith("none"))).toEqual([]);
});
