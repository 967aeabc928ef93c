import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, test } from "vitest";
import { lines, ROOT } from "../support/shell.js";
import { checkout, printedBy, SERVERS, storeSample, upTo, warmUp, withQueue, withWorker } from "./queues.js";

const fixture = (name) => readFileSync(join(ROOT, "test/fixtures", name), "utf8");
/** The samples of both versions were recorded in this project. */
const ORDERS = Object.fromEntries(["src/orders.ts", "orders.csv"].map((name) => [name, fixture(`queue-v1/${name}`)]));
const SAMPLES = [1, 2].flatMap((version) => JSON.parse(fixture(`queue-v${version}/half-done.json`)));

/** `items` gives the numbers in a file, and stops at a 0 until there is a file `more`. */
const ITEMS = `
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export async function* items(file: string) {
  for (const id of readFileSync(file, "utf8").trim().split("\\n").map(Number)) {
    if (id > 0) yield { id };
    else appendFileSync("paused", "");
    while (id === 0 && !existsSync("more")) await sleep(20);
  }
}

export async function pay(row: { id: number; cents?: number }, token = "") {
  appendFileSync("calls", [row.id, process.pid, Date.now()].join(" ") + "\\n");
  while (row.cents === 0) await sleep(20);
  if (row.id === 2 && !existsSync("go")) throw new Error("refused " + token);
  return row.cents ?? row.id;
}

export const payAll = (rows: { id: number }[], token: string) => Promise.all(rows.map((row) => pay(row, token)));
`;

const lacks = (calls) => new RegExp(`warning: .* holds ${calls} unfinished calls? that this input lacks`);

beforeAll(warmUp);

describe.for(Object.entries(SERVERS))("a queue on %s", { concurrent: true }, ([, startServer]) => {
  let server;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server?.stop());

  const stored = (name) => withQueue(server, name, (queue) => queue.getJobs(["waiting", "failed", "completed"]));

  test("keeps the calls that the input lacks, until one has them", async ({ expect, onTestFinished }) => {
    const { run, write, called } = checkout(server, { rows: 5, files: { few: "1\n4\n" }, onTestFinished });
    await run("--batch rows work.ts ends --how throw");
    write({ go: "" });
    const few = await run("--batch few work.ts ends --how throw");
    expect(few).toMatchObject({ status: 0, stdout: "4\n", stderr: expect.stringMatching(lacks(3)) });
    expect(few.stderr).toContain(": 2 done, 1 failed, 2 set aside\n");
    const all = await run("--batch rows work.ts ends --how throw");
    expect(all).toMatchObject({ status: 0, stdout: "2\n3\n5\n", stderr: expect.not.stringContaining("warning") });
    expect(called()).toEqual([1, 2, 2, 3, 4, 5]);
  });

  test("takes a rerun after kill -9 for the truth, leased calls too", async ({ expect, onTestFinished }) => {
    const files = { "m.ts": ITEMS, "a.csv": "id,cents\n1,0\n2,0\n3,3\n4,4\n", "b.csv": "id,cents\n1,10\n3,30\n" };
    const { start, run, called } = checkout(server, { files, onTestFinished });
    const doomed = start("--batch a.csv --key id -c 2 m.ts pay");
    await doomed.reaches(() => called().length === 2);
    doomed.child.kill("SIGKILL");
    const rerun = await run("--batch b.csv --key id m.ts pay");
    expect(rerun).toMatchObject({ status: 0, stderr: expect.stringMatching(lacks(2)) });
    expect(printedBy(rerun)).toEqual([10, 30]);
    expect(called()).toEqual([1, 1, 2, 3]);
  });

  test("is joined while a process is still adding, and loses none of its rows", async ({ expect, onTestFinished }) => {
    const files = { "m.ts": ITEMS, old: lines(2, 3, 4, 5, 6), slow: lines(2, 0, 3, 4), late: lines(3, 6) };
    const { start, run, write, has, called } = checkout(server, { files, onTestFinished });
    const command = "--each items --key id m.ts pay --each.file";
    await run(`${command} old`);
    write({ go: "" });
    const first = start(`${command} slow`);
    await first.reaches(() => has("paused"));
    expect(await run(`${command} late`)).toMatchObject({
      status: 0,
      stdout: "3\n6\n",
      stderr: expect.not.stringContaining("warning"),
    });
    write({ more: "" });
    expect(await first.ended).toMatchObject({ status: 0, stdout: "2\n4\n", stderr: expect.stringMatching(lacks(1)) });
    expect(called()).toEqual([2, 2, 3, 4, 6]);
  });

  test("has a late process with fewer rows help with the rest", async ({ expect, onTestFinished }) => {
    const { start, write, called } = checkout(server, { rows: 5, files: { few: "5\n" }, onTestFinished });
    const command = "work.ts work --holds-from 1 --holds-to 1";
    const first = start(`--batch rows ${command}`);
    await first.reaches(() => called().length > 0);
    const late = start(`--batch few ${command}`);
    await late.reaches(() => called().length === 5);
    write({ go: "" });
    expect(await Promise.all([first.ended, late.ended])).toMatchObject([{ status: 0 }, { status: 0 }]);
    expect(called()).toEqual(upTo(5));
  });

  test("is resumed by several at once, which make a failed call once more", async ({ expect, onTestFinished }) => {
    const files = { "m.ts": ITEMS, all: lines(...upTo(60)), few: "1\n", gated: lines(0, ...upTo(60)) };
    const { queue, start, run, write, called } = checkout(server, { files, onTestFinished });
    const command = "--each items --key id m.ts pay --each.file";
    await run(`${command} all`);
    await run(`${command} few`);
    const three = upTo(3).map(() => start(`-k -c 2 ${command} gated`));
    const atWork = async () => (await stored(`${queue}.about`)).filter(({ data }) => data.state === "running").length;
    await expect.poll(atWork, { timeout: 120_000, interval: 500 }).toBe(3);
    write({ more: "" });
    expect(await Promise.all(three.map(({ ended }) => ended))).toMatchObject(three.map(() => ({ status: 1 })));
    expect(called()).toEqual([1, 2, ...upTo(60).slice(1)]);
  });

  test.for([
    ["-c 4", "pay"],
    ["--chunk 2", "payAll"],
  ])("makes a trial's rows under --limit and %s, and then the rest", async ([option, name], context) => {
    const { expect, onTestFinished } = context;
    const files = { "m.ts": ITEMS, "r.csv": lines("id", ...upTo(12)), go: "" };
    const { run, called } = checkout(server, { files, onTestFinished });
    const command = `${option} --batch r.csv m.ts ${name} --token t`;
    const stderr = expect.stringContaining(": 5 done, 7 waiting or running\n");
    expect(await run(`--limit 5 ${command}`)).toMatchObject({ status: 0, stderr });
    expect(called()).toHaveLength(5);
    expect(await run(command)).toMatchObject({ status: 0 });
    expect(called()).toEqual(upTo(12));
  });

  test.for(["--each items m.ts pay --each.file rows", "--batch r.csv --chunk 2 m.ts payAll"])(
    "stores no shared argument of %s, even if an error quotes it",
    async (command, { expect, onTestFinished }) => {
      const files = { "m.ts": ITEMS, "r.csv": "id\n1\n2\n3\n" };
      const { queue, run } = checkout(server, { rows: 3, files, onTestFinished });
      const { stderr } = await run(`${command} --token hunter2`);
      expect(stderr.includes("with no --key")).toBe(command.startsWith("--each"));
      const all = JSON.stringify([await stored(queue), await stored(`${queue}.about`)]);
      expect(all).toContain("refused ***");
      expect(all).not.toContain("hunter2");
    },
  );

  test("refuses a resume in another zone", async ({ expect, onTestFinished }) => {
    const files = { "m.ts": "export const f = (at: Date) => 1;", "r.csv": "at\n2024-01-01 10:00\n" };
    const { run } = checkout(server, { files, onTestFinished });
    expect(await run("--batch r.csv m.ts f", ["TZ=Asia/Tokyo"])).toMatchObject({ status: 0 });
    const stderr = expect.stringContaining("Run with TZ=Asia/Tokyo");
    expect(await run("--batch r.csv m.ts f", ["TZ=Europe/Paris"])).toMatchObject({ status: 2, stderr });
  });

  test.for(SAMPLES)("finishes the sample of version $about.version: $command", async (sample, context) => {
    const { expect, onTestFinished } = context;
    const { queue, run } = checkout(server, { files: { ...ORDERS, go: "" }, onTestFinished });
    await storeSample(server, queue, sample);
    const stderr = expect.stringMatching(/: 3 done\n$/);
    expect(await run(sample.command)).toEqual({ status: 0, stdout: lines(...sample.printed), stderr });
    expect(JSON.stringify((await stored(queue)).filter(({ data }) => data.row > 1))).not.toContain("hunter2");
  });

  test("joins a process of version 1, which shows only by its lease", async ({ expect, onTestFinished }) => {
    const sample = SAMPLES[0];
    const files = { ...ORDERS, "orders.csv": "id,note\n1,a\n", go: "" };
    const { queue, start } = checkout(server, { files, onTestFinished });
    await storeSample(server, queue, { ...sample, jobs: sample.jobs.map(({ id, data }) => ({ id, data })) });
    const late = await withWorker(server, queue, async (worker) => {
      const job = await worker.getNextJob("old");
      const renewal = setInterval(() => job.extendLock("old", 30_000), 2000);
      const one = start(sample.command);
      await one.reaches(() => one.seen.stdout.includes("3 ")).finally(() => clearInterval(renewal));
      await job.moveToCompleted(null, "old", false);
      return one;
    });
    expect(await late.ended).toMatchObject({ status: 0, stdout: "2 hunter2 b\n3 hunter2 c\n" });
  });
});
