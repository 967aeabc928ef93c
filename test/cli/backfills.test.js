import { describe, expect, test } from "vitest";
import { lines, sharedProject } from "../support/shell.js";

const FILES = {
  "m.ts": `import { setTimeout as sleep } from "node:timers/promises";
    export class Db { constructor(readonly name: string) {} }
    export class Doc { self = this; constructor(readonly id: number) {} label() { return "doc " + this.id; } }
    export const ids = [1, 2, 3, 4, 5];
    export const names = async () => new Set(["a"]);
    export const docs = () => [new Doc(1), new Doc(2)];
    export async function* pending(db: Db, upTo = 3) {
      try {
        for (let id = 1; id <= upTo; id++) { console.error("pull " + id); yield { id, seen: Math.random() }; }
      } finally { console.error("cursor closed"); }
    }
    export async function* breaks() { yield 1; throw new Error("cursor lost"); }
    export async function* stalls() { yield 1; await new Promise(() => {}); }
    export function* reused() { const row = { id: 0, name: "" }; while (++row.id < 4) yield row; }
    export const accounts = [{ balance: 1 }];
    let tries = 0;
    export function credit(account: { balance: number }) { account.balance += 5; if (++tries < 3) throw new Error("busy"); return account.balance; }
    export const touch = (id: number) => id;
    export const tag = (label: string, id: number, loud = false) => label + id;
    export const all = (label: string, ids: number[]) => { if (ids.includes(13)) throw new Error("unlucky"); return label + ids.join("+"); };
    export const rest = (...ids: number[]) => ids.join("+");
    export const users = (users: { id: number; name: string }[]) => users.map(({ name }) => name).join("+");
    export const show = (db: Db, doc: Doc) => doc.label();
    export const rename = (id: number, name: string, dryRun = false) => name;
    export async function mend(db: Db, user: { id: number }) { await sleep(5); console.error("mend " + user.id); return user.id; }
    export const clock = (id: number) => Date.now();
    export function odd(id: number) { if (id % 2 === 0) throw new Error("even"); return id; }
    export function stamp(id: number) { console.error("at " + performance.now()); if (id === 2) throw new Error("no"); }`,
  "other.ts": "export function* evens(from: number) { for (let id = from; ; id += 2) yield id; }",
  "callfn.setup.ts":
    'import { Db } from "./m.ts";\nexport function* db() { yield new Db("main"); console.error("db closed"); }',
  "users.csv": "id,name\n1,Ann\n2,Bo\n3,Cy\n",
  "one.csv": "id,account\n1,7\n",
  "two.csv": "id,account\n2,1\n",
};
const { sh } = sharedProject("m.ts", FILES);

describe("--each, --chunk and --limit", () => {
  test.each([
    ["--each ./other.ts#evens --limit 2 m.ts tag x --each.from 4", "x4", "x6"],
    ["--each ids --chunk 2 --threads 2 m.ts all x", "x1+2", "x3+4", "x5"],
    ["--each ids --chunk 3 --limit 4 m.ts rest", "1+2+3", "4"],
    ["--each accounts --retry 2 m.ts credit", "6"],
    ["--each docs --retry 1 m.ts show", "doc 1", "doc 2"],
    [
      "--batch users.csv --chunk 2 --json m.ts users",
      '{"row":1,"rows":[1,2],"ok":true,"value":"Ann+Bo"}',
      '{"row":3,"rows":[3],"ok":true,"value":"Cy"}',
    ],
    ["--check --each pending m.ts mend", "mend(<db from callfn.setup.ts>, <each item of pending>)"],
    ["--check --batch users.csv --chunk 2 m.ts all x", "all('x', [ 1, 2 ])", "all('x', [ 3 ])"],
  ])("%s", async (words, ...output) => {
    expect(await sh(`callfn ${words}`)).toMatchObject({ stdout: lines(...output), status: 0 });
  });

  test("items are pulled only as calls need them, and the cursor is closed before its connection", async () => {
    const { stderr } = await sh(
      "callfn --each pending --limit 2 m.ts mend --each.up-to 9 2>&1 > /dev/null | grep -v note >&2",
    );
    expect(stderr).toBe(lines("pull 1", "mend 1", "pull 2", "mend 2", "cursor closed", "db closed"));
  });

  test.each([
    ["--each breaks m.ts touch", 1, "cursor lost"],
    ["--each docs --journal docs.jsonl m.ts show", 1, "--key"],
    ["--each docs --threads 1 m.ts show", 2, "isn't plain data"],
    ["--each ids --key ref m.ts touch", 1, "no ref"],
    ["--each accounts --key balanse m.ts credit", 1, "no balanse for --key. Did you mean balance?"],
    ["--batch users.csv --key nmae m.ts rename", 2, "no nmae for --key. Did you mean name?"],
    ["--each names m.ts touch", 2, "are string, but <id> is number"],
    ["--each touch m.ts touch --each.id 1", 2, "gives number"],
    ["--each idz m.ts touch", 2, "Did you mean ids?"],
    ["--each ids m.ts touch 1", 2, "parameter that the command doesn't give"],
    ["--each ids --chunk 2 m.ts touch", 2, "needs a list"],
    ["--chunk 2 m.ts rest 1", 2, "--batch"],
  ])("%s exits with %d", async (words, status, message) => {
    expect(await sh(`callfn ${words}`)).toMatchObject({ stderr: expect.stringContaining(message), status });
  });

  test("a source that stalls is the only error", async () => {
    expect(await sh("callfn --each stalls m.ts touch")).toEqual({
      stdout: "1\n",
      stderr: lines(
        "error: stalls awaits a promise that can never settle",
        "1 row: 1 succeeded, any further rows not done",
      ),
      status: 1,
    });
  });

  test("the note on the limit comes after the last result", async () => {
    const { stdout } = await sh("callfn --each ids --chunk 2 --limit 3 m.ts rest 2>&1");
    expect(stdout).toBe(lines("1+2", "3", "note: --limit 3 is reached, so no further row is called"));
  });

  test("a failed call fails its rows, and the rows of the others are journalled one by one", async () => {
    const run = (size) => sh(`seq 11 15 > r; callfn -k --batch r --journal chunks.jsonl --chunk ${size} m.ts all ""`);
    expect(await run(2)).toMatchObject({
      stdout: "11+12\n15\n",
      stderr: expect.stringContaining("2 failed (rows 3, 4)"),
    });
    expect((await run(1)).stdout).toBe("14\n");
  });
});

describe("--key", () => {
  test("a row that has changed is the same row, unless the shared arguments differ", async () => {
    const run = (rows, words = "") =>
      sh(`printf 'id,name\\n${rows}' > k.csv; callfn --batch k.csv --key id --journal keys.jsonl m.ts rename ${words}`);
    expect(await run("1,Ann\\n01,Twin\\n")).toMatchObject({
      stdout: "Ann\n",
      stderr: expect.stringContaining("same key"),
    });
    expect((await run("1,Anna\\n2,Bo\\n", "--no-dry-run")).stdout).toBe("Bo\n");
    expect((await run("1,Anna\\n", "--dry-run")).stdout).toBe("Anna\n");
  });

  test("shards share out the keys, whatever flags the query gets", async () => {
    const run = (shard, most) =>
      `callfn --each pending --key id ${shard} --journal shards.jsonl m.ts mend --each.up-to ${most}`;
    const { stdout } = await sh(`${run("--shard 1/2", 20)}; echo; ${run("", 21)}`);
    const [first, second] = stdout
      .trim()
      .split("\n\n")
      .map((part) => part.split("\n").map(Number));
    expect([...first, ...second].sort((a, b) => a - b)).toEqual(Array.from({ length: 21 }, (_, n) => n + 1));
    expect(Math.min(first.length, second.length)).toBeGreaterThan(3);
  });
});

test("--max-failures goes on after failures, and stops at the nth", async () => {
  expect(await sh("seq 9 | callfn --batch - --max-failures 2 m.ts odd")).toMatchObject({ stdout: "1\n3\n", status: 1 });
});

test("--rate never starts two attempts sooner than it allows, retries included", async () => {
  const { stderr } = await sh("seq 4 | callfn -k --batch - -c 4 --retry 1 --rate 4/s m.ts stamp");
  const starts = [...stderr.matchAll(/^at (\S+)/gm)].map(([, time]) => Number(time));
  expect(starts).toHaveLength(5);
  expect(starts.at(-1) - starts[0]).toBeGreaterThan(900);
});

test("--rate holds over all threads, and may be given by the minute", async () => {
  const { stdout } = await sh("seq 6 | callfn --batch - --threads 2 --rate 300/m m.ts clock");
  const starts = stdout.trim().split("\n").map(Number);
  expect(starts).toHaveLength(6);
  expect(Math.max(...starts) - Math.min(...starts)).toBeGreaterThan(700);
});

describe("a row is never taken for another", () => {
  test("by a key of another name", async () => {
    await sh("callfn --journal j --key id --batch one.csv m.ts touch");
    const other = "callfn --journal j --key account --batch two.csv m.ts touch";
    expect(await sh(other)).toEqual({ stdout: "", stderr: expect.stringContaining("Give --key id"), status: 2 });
    expect(await sh(`sed -i /parameters/d j; ${other}`)).toMatchObject({ stdout: "2\n", status: 0 });
  });

  test("in a chunk, when the source reuses its object", async () =>
    expect(await sh("callfn --each reused --chunk 2 m.ts users")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("the same object twice"),
    }));
});
