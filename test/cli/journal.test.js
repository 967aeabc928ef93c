import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { seeded } from "../support/arbitraries.js";
import { lines, project, ROOT, sharedProject, until } from "../support/shell.js";

const TASKS = `import { appendFileSync, existsSync } from "node:fs";
  import { setTimeout as sleep } from "node:timers/promises";
  export const echo = (n: number) => n;
  export async function note(n: number) { await sleep(2); appendFileSync("log", n + "\\n"); }
  export async function gated(n: number) { console.error("started " + n); while (!existsSync("go")) await sleep(10); return n; }
  export const marks = (n: number) => { if (n === 2) process.exitCode = 7; return n; };
  export async function cat(lines: AsyncIterable<string>) { for await (const line of lines) console.log(line); }`;
const numbers = (count) => Array.from({ length: count }, (_, n) => String(n + 1));
const place = sharedProject("m.ts", { "m.ts": TASKS });
const RUN = "callfn --journal j --batch rows m.ts";

/** The project with so many rows, and nothing that an earlier test left in it. */
function fresh(count = 3) {
  for (const name of readdirSync(place.cwd))
    if (name !== "m.ts" && name !== "package.json") rmSync(join(place.cwd, name));
  place.write({ rows: lines(...numbers(count)) });
  return place;
}

test("a journal of format version 1 is read whole, wherever it has moved to", async () => {
  const { sh, cwd, read } = project({});
  cpSync(join(ROOT, "test/fixtures/journal-v1"), join(cwd, "moved"), { recursive: true });
  const before = read("moved/journal.jsonl");
  expect(await sh("cd moved; callfn --journal journal.jsonl --batch calls.txt tasks.ts")).toEqual({
    stdout: "",
    stderr: "6 rows: 0 succeeded, 6 skipped as already in the journal\n",
    status: 0,
  });
  expect(read("moved/journal.jsonl")).toBe(before);
});

test("a rerun goes by converted arguments and repeats, not by rows", async () => {
  const { sh, write, cwd } = fresh();
  await sh(`${RUN} echo`);
  write({ rows: lines("4", "03", "2", "2", "0x1") });
  expect((await sh(`callfn --check --journal j --batch rows m.ts echo`)).stdout).toBe("echo(4)\necho(2)\n");
  expect((await sh(`printf '{"torn' >> j; ${RUN} echo; ${RUN} echo`)).stdout).toBe("4\n2\n");
  expect(readdirSync(cwd).filter((name) => name.includes("lock"))).toEqual([]);
});

test("a call that sets an exit code, or whose streamed file has changed, runs again", async () => {
  const { sh } = fresh();
  expect(await sh(`${RUN} marks`)).toMatchObject({ stdout: "1\n2\n3\n", status: 7 });
  expect(await sh(`${RUN} marks`)).toMatchObject({ stdout: "2\n", status: 7 });
  const cat = "callfn --journal j m.ts cat --lines:file in";
  expect((await sh(`echo a > in; ${cat}; ${cat}; echo b > in; ${cat}`)).stdout).toBe("a\nb\n");
});

test("a run that matches nothing in the journal says so before its first call", async () => {
  const { sh } = fresh();
  expect((await sh(`${RUN} echo`)).stderr).toBe("");
  expect((await sh(`seq 4 5 > rows; ${RUN} echo 2>&1`)).stdout).toMatch(
    /^warning: j holds calls, but none of these.*\n4\n5\n$/,
  );
  expect((await sh(`seq 5 6 > rows; ${RUN} echo`)).stderr).not.toContain("warning");
});

test("a journal in a missing folder is refused", async () => {
  const outcome = await fresh().sh("callfn --journal state/j --batch rows m.ts echo");
  expect(outcome).toEqual({ stdout: "", stderr: expect.stringContaining("there is no folder state"), status: 2 });
});

test("a new file whose name was probably meant for a server gets a warning", async () => {
  const run = (journal) => `callfn --journal '${journal}' m.ts echo 1`;
  const { stderr } = await fresh().sh(["env:DB", "$(DB)", "DATABASE_URL", "env:DB", "env.jsonl"].map(run).join(";"));
  expect(stderr.match(/\S+(?= is a new file. For one in PostgreSQL)/g)).toEqual(["env:DB", "$(DB)", "DATABASE_URL"]);
});

test("the journals of shards can be joined", async () => {
  const { sh } = fresh(5);
  const shards = "for i in 1 2; do callfn --shard $i/3 --journal j$i --batch rows m.ts echo; done";
  expect((await sh(`${shards}; cat j1 j2 > j; ${RUN} echo`)).stdout).toBe(lines("1", "4", "2", "5", "3"));
});

test("after kill -9 at any moment no call is lost, and only those in flight run twice", async () => {
  const { sh, spawn, read, cwd } = fresh(600);
  const logged = () => (existsSync(join(cwd, "log")) ? read("log").split("\n").slice(0, -1) : []);
  const delays = fc.sample(fc.nat(30), seeded(6));
  for (const delay of delays) {
    const before = logged().length;
    const { child, ended } = spawn("-c", "3", "--journal", "j", "--batch", "rows", "m.ts", "note");
    await until(() => logged().length > before || child.exitCode !== null);
    await sleep(delay);
    child.kill("SIGKILL");
    await ended;
  }
  expect((await sh(`${RUN} note`)).status).toBe(0);
  expect(new Set(logged())).toEqual(new Set(numbers(600)));
  expect(logged().length).toBeLessThanOrEqual(600 + 3 * delays.length);
});

test("a second run is refused while the first lives, and Ctrl-C records what was in flight", async () => {
  const { sh, spawn, write } = fresh();
  const { child, seen, ended } = spawn("-c", "2", "--journal", "j", "--batch", "rows", "m.ts", "gated");
  await until(() => seen.stderr.includes("started 2"));
  expect(await sh("ln -s j link; callfn --journal link --batch rows m.ts gated")).toEqual({
    stdout: "",
    stderr: expect.stringContaining(`in use by another run: process ${child.pid}`),
    status: 2,
  });
  child.kill("SIGINT");
  await until(() => seen.stderr.includes("no new call"));
  write({ go: "" });
  expect(await ended).toEqual({
    stdout: "1\n2\n",
    stderr: expect.stringContaining("run the same command again"),
    status: 130,
  });
  expect((await sh(`${RUN} gated`)).stdout).toBe("3\n");
});

test("of runs that start together, no two make the same call", async () => {
  const { sh, read } = fresh(100);
  await sh(`for i in 1 2 3; do ${RUN} note & done; wait; ${RUN} note`);
  expect(read("log")).toBe(lines(...numbers(100)));
});

test("when the disk is full the run stops, and a rerun repeats only the call that wasn't recorded", async () => {
  const { sh } = fresh(40);
  const full = await sh(`callfn m.ts echo 0 > /dev/null; ulimit -f 1; ${RUN} echo`);
  expect(full).toMatchObject({ stderr: expect.stringContaining("could not record it"), status: 1 });
  const done = full.stdout.split("\n").length - 1;
  expect(done).toBeLessThan(40);
  expect((await sh(`${RUN} echo`)).stdout).toBe(lines(...numbers(40).slice(done - 1)));
});

test("a file that is no journal is refused and left untouched", async () => {
  const { sh, read } = fresh();
  expect(await sh("callfn --journal rows --batch rows m.ts echo")).toEqual({
    stdout: "",
    stderr: expect.stringContaining("not a callfn journal"),
    status: 2,
  });
  expect(read("rows")).toBe("1\n2\n3\n");
});
