import { describe, expect, test } from "vitest";
import { lines, printed, sharedProject, until } from "../support/shell.js";

const { sh, spawn, read, write } = sharedProject("m.ts", {
  "m.ts": `import { AsyncResource } from "node:async_hooks";
    import { existsSync, writeFileSync } from "node:fs";
    import { setTimeout as sleep } from "node:timers/promises";
    import { isMainThread } from "node:worker_threads";
    export const add = (a: number, b: number) => a + b;
    export const odd = (n: number) => { if (n % 2 === 0) throw new Error(n + " is even"); return n; };
    export const day = (at: Date) => at;
    export const record = (n: number) => ({ n });
    export const wait = async (ms: number) => { await sleep(ms); return ms; };
    let running = 0, peak = 0;
    export async function overlap(_: number) { peak = Math.max(peak, ++running); await sleep(20); running--; return peak; }
    export function blockAt(n: number) { while (n === 20_000 && !existsSync("go")); return n; }
    export const kinds = (url: URL, bytes: Buffer, fn: typeof add) => [url.host, Buffer.isBuffer(bytes), fn(1, 2), isMainThread].join();
    export function log(n: number): void { console.log("log " + n); }
    const outsideCalls = new AsyncResource("outside");
    export async function act(what: string) {
      if (what === "exit") process.exit(0);
      if (what === "spin") for (;;);
      if (what === "code") process.exitCode = 7;
      if (what === "never") await new Promise(() => {});
      if (what === "crash") await new Promise(() => setTimeout(() => { throw new Error("crashed"); }));
      if (what === "twice") await new Promise(() => setTimeout(() => {
        const error = new Error("twice");
        process.emit("uncaughtException", error);
        outsideCalls.runInAsyncScope(() => process.emit("uncaughtException", error));
      }));
      if (what === "slow") await sleep(100);
      if (what === "late") setTimeout(() => writeFileSync("late", "saved"), 200);
      return what;
    }
    export const polite = (ms: number, signal: AbortSignal) => sleep(ms, ms, { signal });
    export class Account { constructor(private balance: number) {} deposit(amount: number) { return (this.balance += amount); } }`,
  "loud.ts": 'console.error("LOADED"); export const f = (days: number) => days;',
  "throws.ts": 'throw new Error("no database"); export const f = (n: number) => n;',
  "steps/1-a.ts": 'export const up = (tag = "") => "one" + tag;',
  "steps/2-b.ts": 'export const up = (tag = "") => "two" + tag;',
  "steps/10-c.ts": 'export const up = (tag = "") => "ten" + tag;',
  "steps/helpers.ts": "export const helper = () => 0;",
  "mixed/a.ts": "export const up = () => 1;",
  "mixed/b/b.ts": "export const up = () => 2;",
  "mixed/b/tsconfig.json": {},
});

describe("rows", () => {
  test.each([
    ['printf \'[1,2]\\n\\n{"a":3,"b":4}\\n\' | callfn --batch - m.ts add', "3", "7"],
    ["printf '[\\n[1,2],\\n{a:3,b:4}\\n]' | callfn --batch - m.ts add", "3", "7"],
    ["printf 'B\\tA\\n1\\t2\\n' > r.tsv; callfn --batch r.tsv m.ts add", "3"],
    ["seq 7 | callfn --shard 2/3 --batch - m.ts add --b 10", "12", "15"],
    ["seq 2 | callfn --repeat 2 --batch - m.ts add 0", "1", "1", "2", "2"],
    [
      "printf '03/04/2024\\n25/04/2024\\n' > d.txt; callfn --batch d.txt m.ts day",
      "2024-04-03T00:00:00.000Z",
      "2024-04-25T00:00:00.000Z",
    ],
    ["seq 2 | callfn --format csv --batch - m.ts record", "n", "1", "2"],
    ["seq 2 | callfn --batch - m.ts log", "log 1", "log 2"],
    ["seq 2 | callfn --check --batch - loud.ts f", "f(1)", "f(2)"],
    [
      "printf '%s\\n' '# top up' 'Account.deposit 5 --new.balance 10' \"add 1 '2'\" 'Account.deposit 1' | callfn --batch - m.ts",
      "15",
      "3",
      "16",
    ],
    ["printf '200\\n10\\n100\\n' | callfn -c 3 --batch - m.ts wait", "200", "10", "100"],
    ["seq 9 > n.txt; callfn -c 3 --batch n.txt m.ts overlap | sort -n | tail -1", "3"],
  ])("%s", async (command, ...output) => {
    expect(await sh(command)).toEqual(printed(...output));
  });

  test.each([
    ["printf 'days\\n1\\n\\nsoon\\n' > r.csv; callfn --batch r.csv loud.ts f", "r.csv, line 4"],
    ["printf 'f 1\\ng 2\\n' > r.txt; callfn --batch r.txt loud.ts", "r.txt, line 2"],
    [
      "printf 'Account.deposit 1 --new.balance 1\\nAccount.deposit 1 --new.balance 2\\n' > a.txt; callfn --batch a.txt m.ts",
      "earlier line",
    ],
    ["seq 2 | callfn --batch - m.ts add --b x", "--b expects a number"],
    ["callfn 'steps/*.ts' down", "none of the modules"],
    ["callfn 'mixed/**/*.ts' up", "don't share a tsconfig"],
    ["callfn steps/*.ts up", "quote"],
  ])("%s calls nothing", async (command, message) => {
    const { stderr, ...rest } = await sh(command);
    expect(rest).toEqual({ stdout: "", status: 2 });
    expect(stderr).toContain(message);
    expect(stderr).not.toContain("LOADED");
  });

  test("a glob calls each module in natural order", async () => {
    expect(await sh("callfn 'steps/*.ts' up '!'")).toEqual({
      ...printed("one!", "two!", "ten!"),
      stderr: expect.stringContaining("helpers.ts"),
    });
  });

  test.each([
    ["lines", "1\n"],
    ["csv", 'n\n"1"\n'],
  ])("a row of %s on stdin is called as soon as it arrives", async (format, text) => {
    const { child, seen, ended } = spawn("--input-format", format, "--batch", "-", "m.ts", "odd");
    child.stdin.write(text);
    await until(() => seen.stdout === "1\n");
    // The failure ends the run although stdin stays open.
    child.stdin.write("2\n");
    expect((await ended).status).toBe(1);
  });

  test("no result waits while a later call blocks", async () => {
    const numbers = Array.from({ length: 20_000 }, (_, n) => String(n + 1));
    write({ "many.txt": lines(...numbers) });
    const { seen, ended } = spawn("--batch", "many.txt", "m.ts", "blockAt");
    await until(() => seen.stdout.endsWith("\n19999\n"));
    write({ go: "" });
    expect(await ended).toEqual(printed(...numbers));
  });
});

describe("failures", () => {
  test.each([
    ["seq 3 > r; callfn --batch r m.ts odd", 1, ["1"], "3 rows: 1 succeeded, 1 failed (row 2), 1 not done"],
    ["printf '1\\nx\\n3\\n4\\n' | callfn -k --batch - m.ts odd", 1, ["1", "3"], "2 succeeded, 2 failed (rows 2, 4)"],
    [
      "seq 2 | callfn --json -k --batch - m.ts odd",
      1,
      ['{"row":1,"ok":true,"value":1}', '{"row":2,"ok":false,"error":{"name":"Error","message":"2 is even"}}'],
      "2 is even",
    ],
    [
      "printf '0\\n60000\\n1\\n' | callfn -k --timeout 500ms --batch - m.ts polite",
      1,
      ["0", "1"],
      "row 2 (stdin, line 2): timed out",
    ],
    ["printf 'a\\nexit\\nb\\n' | callfn --batch - m.ts act", 1, ["a"], "process.exit(0)"],
    [
      "printf 'a\\nspin\\nb\\n' > r; callfn -c 3 --timeout 500ms --batch r m.ts act",
      124,
      ["a"],
      "1 succeeded, 1 failed (row 2), 1 not done",
    ],
    ["printf 'never\\nb\\n' | callfn -k --batch - m.ts act", 1, ["b"], "can never settle"],
    ["seq 2 | callfn -k --batch - throws.ts f", 3, [], "no database"],
  ])("%s", async (command, status, output, message) => {
    expect(await sh(command)).toEqual({ stdout: lines(...output), stderr: expect.stringContaining(message), status });
  });

  test("SIGTERM ends a synchronous call that spins", async () => {
    write({ "spin.ts": 'export const f = (_: number) => { console.error("started"); for (;;); };', one: "1" });
    const { child, seen, ended } = spawn("--batch", "one", "spin.ts", "f");
    await until(() => seen.stderr.includes("started"));
    child.kill("SIGTERM");
    expect((await ended).status).toBe("SIGTERM");
  });

  test("a closed pipe that leaves rows undone is 141", async () => {
    expect(await sh("seq 300000 > big; callfn --batch big m.ts add 0 | head -1")).toEqual({
      ...printed("1"),
      status: 141,
    });
  });
});

describe("--threads", () => {
  test("arguments of every kind reach a worker, and its output and pending work aren't lost", async () => {
    expect(await sh("echo https://a.example | callfn --threads 2 --batch - m.ts kinds --bytes x --fn add")).toEqual(
      printed("a.example,true,3,false"),
    );
    expect(await sh("seq 3 | callfn --threads 2 --batch - m.ts log | sort")).toEqual(
      printed("log 1", "log 2", "log 3"),
    );
    expect(await sh("printf 'late\\ncode\\n' | callfn --threads 2 --batch - m.ts act")).toEqual({
      ...printed("late", "code"),
      stderr: expect.stringContaining("row 2 (stdin, line 2): it set process.exitCode to 7"),
      status: 7,
    });
    expect(read("late")).toBe("saved");
  });

  test("a worker that exits, crashes or stalls is a failed row", async () => {
    const { stdout, stderr, status } = await sh(
      "printf 'a\\nexit\\ncrash\\nnever\\nb\\n' | callfn -k --threads 2 --batch - m.ts act",
    );
    expect([stdout, status]).toEqual(["a\nb\n", 1]);
    expect(stderr).toMatch(
      /row 2.*process\.exit\(0\)[\s\S]*row 3.*crashed[\s\S]*row 4.*never settle[\s\S]*rows 2, 3, 4/,
    );
  });

  test("an error that Node announces twice fails its row alone", async () => {
    const { stdout, stderr, status } = await sh(
      "printf 'twice\\nslow\\nslow\\nb\\n' | callfn -k --threads 2 --batch - m.ts act",
    );
    expect([stdout, status]).toEqual(["slow\nslow\nb\n", 1]);
    expect(stderr.match(/^error: .*/gm)).toEqual(["error: row 1 (stdin, line 1): twice"]);
  });

  test.each([
    ["echo 60000 | callfn --threads 2 --timeout 300ms --batch - m.ts polite", 1, "timed out"],
    ["echo spin | callfn --threads 2 --timeout 300ms --batch - m.ts act", 124, "timed out"],
    ["seq 2 | callfn --threads 2 --batch - throws.ts f", 3, "no database"],
  ])("%s", async (command, status, message) => {
    expect(await sh(command)).toEqual({ stdout: "", stderr: expect.stringContaining(message), status });
  });
});
