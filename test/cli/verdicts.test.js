import fc from "fast-check";
import { beforeEach, describe, expect, test } from "vitest";
import { seeded } from "../support/arbitraries.js";
import { lines, sharedProject } from "../support/shell.js";

const TASKS = `import { appendFileSync, existsSync } from "node:fs";
  import { setTimeout as sleep } from "node:timers/promises";
  const fail = async (id: unknown) => { throw new Error("lost " + id); };
  /** Misbehaves until the file "mended" is there. */
  export async function act(id: number, how: string, before: number, after: number, signal: AbortSignal) {
    appendFileSync("calls", id + "\\n");
    await sleep(before);
    if (existsSync("mended")) how = "return";
    if (how === "throw") throw new Error("threw " + id);
    if (how === "status") process.exitCode = 7;
    if (how === "rejection") void fail(id);
    if (how === "timeout") await sleep(60_000, 0, { signal }).catch(() => {});
    if (after > 0) await sleep(after);
    return how === "unprintable" ? { toJSON() { throw new Error("closed"); } } : id;
  }
  export function quick(how: string) {
    if (how === "rejection") void fail(how);
    if (how === "tick") process.nextTick(() => void fail(how));
    if (how === "status") process.exitCode = 7;
    return how;
  }
  export async function late(how: string) {
    // The rejection must come while the next row is in flight, however long that takes to start.
    const failLater = () =>
      existsSync("waiting") ? void fail(how).finally(() => appendFileSync("go", "")) : void setTimeout(failLater, 10);
    if (how === "leaves") setTimeout(failLater, 50);
    else for (appendFileSync("waiting", ""); !existsSync("go"); ) await sleep(10);
    return how;
  }
  let started = 0;
  const background = setInterval(() => { if (started === 2) { clearInterval(background); process.exitCode = 5; started++; } }, 5).unref();
  export async function beside(id: string) { started++; while (started < 3) await sleep(5); return id; }
  export async function pessimist(id: string) { process.exitCode = 1; await sleep(5); process.exitCode = 0; return id; }
  export async function stuck(id: string) { void fail(id); await sleep(60_000); }`;

const { sh, write, read } = sharedProject("m.ts", { "m.ts": TASKS });
beforeEach(() => sh("rm -f j calls mended waiting go"));

const journalled = (text) =>
  [...text.matchAll(/^\{"call":.*"row":(\d+)/gm)].map(([, row]) => Number(row)).sort((a, b) => a - b);

test("whatever rows do and however they overlap, the journal holds those that are done and no others", async () => {
  const how = fc.constantFrom("return", "throw", "status", "rejection", "timeout", "unprintable");
  const rows = fc.array(fc.tuple(how, fc.nat(20), fc.constantFrom(0, 0, 15)), { minLength: 5, maxLength: 10 });
  const property = fc.asyncProperty(rows, fc.integer({ min: 1, max: 4 }), fc.boolean(), async (rows, most, threads) => {
    write({ rows: lines(...rows.map((row, index) => JSON.stringify([index + 1, ...row]))) });
    const run = `callfn -k -c ${most} ${threads ? "--threads 2" : ""} --journal j --batch rows`;
    const idsOf = (test) => rows.flatMap(([how], index) => (test(how) ? [index + 1] : []));
    const isDone = (how) => how === "return" || how === "unprintable";

    const first = await sh(`rm -f j mended; ${run} --timeout 1s m.ts act`);
    expect(journalled(read("j")), first.stderr).toEqual(idsOf(isDone));
    const status = idsOf((how) => how === "status").length > 0 ? 7 : Number(rows.some(([how]) => how !== "return"));
    expect(first.status).toBe(status);

    expect((await sh(`: > calls; touch mended; ${run} m.ts act`)).status).toBe(0);
    expect(
      read("calls")
        .split("\n")
        .filter(Boolean)
        .map(Number)
        .sort((a, b) => a - b),
    ).toEqual(idsOf((how) => !isDone(how)));
    expect(journalled(read("j"))).toEqual(idsOf(() => true));
  });
  await fc.assert(property, { ...seeded(6), endOnFailure: true });
}, 120_000);

describe.each(["", "--threads 1"])("with %j", (threads) => {
  const run = (more = "") => `callfn ${threads} ${more} --journal j --batch - m.ts`;

  test("a synchronous call answers for what it leaves", async () => {
    const { status, stderr } = await sh(`printf '%s\\n' a rejection b tick c status d | ${run("-k")} quick`);
    expect([status, journalled(read("j"))]).toEqual([7, [1, 3, 5, 7]]);
    expect(stderr).toContain("4 succeeded, 3 failed (rows 2, 4, 6)");
  });

  test("a late rejection names its row, whose record stays, and no other row is blamed", async () => {
    const { status, stderr } = await sh(`printf '%s\\n' leaves waits | ${run()} late`);
    expect([status, journalled(read("j"))]).toEqual([1, [1, 2]]);
    expect(stderr).toMatch(
      new RegExp(`row 1 .*delete the journal's line with ${/"call":"(\w+)"/.exec(read("j"))[1]}.*lost`),
    );
  });

  test("a fault that can't be traced leaves all calls in flight unknown", async () => {
    const { status, stdout, stderr } = await sh(`printf '%s\\n' a b | ${run("-c 2")} beside`);
    expect([status, stdout, journalled(read("j"))]).toEqual([5, "a\nb\n", []]);
    expect(stderr).toContain("2 unknown (rows 1, 2)");
  });
});

test("a call that is done but can't be printed is never retried, as a row or alone", async () => {
  const row = await sh("echo '[1,\"unprintable\",0,0]' | callfn --retry 2 --json --batch - m.ts act");
  expect([row.status, JSON.parse(row.stdout)]).toMatchObject([
    1,
    { ok: true, error: { message: expect.stringContaining("closed") } },
  ]);
  expect(await sh("callfn --retry 2 m.ts act 2 unprintable 0 0")).toMatchObject({ stdout: "", status: 1 });
  expect(read("calls")).toBe("1\n2\n");
});

test("a status is kept with the result and never retried, unless the call takes it back", async () => {
  expect(await sh("callfn --retry 2 m.ts act 1 status 0 0")).toEqual({ stdout: "1\n", stderr: "", status: 7 });
  expect(read("calls")).toBe("1\n");
  expect(await sh("seq 2 | callfn -c 2 --batch - m.ts pessimist")).toEqual({ stdout: "1\n2\n", stderr: "", status: 0 });
});

test("a call that runs on after a rejection doesn't hang the run", async () => {
  const { stderr, status } = await sh("seq 2 | callfn -k --batch - m.ts stuck");
  expect(status).toBe(1);
  expect(stderr).toMatch(/lost 1[\s\S]*1 failed \(row 1\)/);
});
