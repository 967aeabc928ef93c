import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, test } from "vitest";
import { lines, ROOT } from "../support/shell.js";
import { checkout, printedBy, SERVERS, storeSample, upTo, WORK, warmUp, withQueue } from "./queues.js";

const fixture = (name) => readFileSync(join(ROOT, "test/fixtures/queue-v1", name), "utf8");

beforeAll(warmUp);

describe.for(Object.entries(SERVERS))("a queue on %s", ([, startServer]) => {
  let server;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server?.stop());

  test.concurrent("is shared by checkouts in different folders, at one rate", async ({ expect, onTestFinished }) => {
    const files = { "work.ts": WORK };
    const first = checkout(server, { rows: 12, files, onTestFinished });
    const second = checkout(server, { rows: 12, files, queue: first.queue, onTestFinished });
    const both = [first, second].map(({ start }) => start("--batch rows --rate 10/s work.ts work --holds-from 1"));
    await Promise.all(both.map((one) => one.reaches(() => one.calls().length > 0)));
    const released = Date.now();
    for (const { write } of [first, second]) write({ go: "" });

    const results = await Promise.all(both.map(({ ended }) => ended));
    expect(results).toMatchObject([{ status: 0 }, { status: 0 }]);
    expect(printedBy(...results)).toEqual(upTo(12));
    // Ten calls are left, with nine gaps of 100 ms. A slow machine only widens them.
    const begun = [...first.calls(), ...second.calls()].map(({ at }) => at);
    expect(begun).toHaveLength(12);
    expect(Math.max(...begun) - released).toBeGreaterThan(800);
  });

  test.concurrent.for([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("takes back at %s the calls that have not begun", async ([signal, status], { expect, onTestFinished }) => {
    const { queue, start, write, called } = checkout(server, { rows: 4, onTestFinished });
    // The rate leaves three rows waiting in this process, behind the one that it has begun.
    const leaving = start("--batch rows -c 4 --rate 1/h work.ts work --holds-from 1");
    const counts = () => withQueue(server, queue, (one) => one.getJobCounts("active", "waiting"));
    await leaving.reaches(() => called().length > 0);
    await expect.poll(counts, { timeout: 60_000 }).toMatchObject({ active: 4, waiting: 0 });
    leaving.child.kill(signal);
    await expect.poll(counts, { timeout: 60_000 }).toMatchObject({ active: 1, waiting: 3 });
    write({ go: "" });
    expect(await leaving.ended).toMatchObject({
      status,
      stderr: expect.stringContaining(": 1 done, 3 waiting or running\n"),
    });
    expect(called()).toHaveLength(1);
  });

  test.concurrent("gives one process its rows in the input's order", async ({ expect, onTestFinished }) => {
    const { run, write } = checkout(server, { rows: 1600, onTestFinished });
    write({ go: "" });
    expect(await run("--batch rows work.ts busy")).toMatchObject({ status: 0, stdout: lines(...upTo(1600)) });
  });

  test.concurrent("makes a failed call again, before those that wait", async ({ expect, onTestFinished }) => {
    const { run, write, called } = checkout(server, { rows: 4, onTestFinished });
    const command = "--batch rows work.ts ends --how throw";
    expect(await run(command)).toMatchObject({
      status: 1,
      stdout: "1\n",
      stderr: expect.stringContaining(": 1 done, 1 failed, 2 waiting or running\n"),
    });
    write({ go: "" });
    expect(await run(command)).toMatchObject({ status: 0, stdout: "2\n3\n4\n" });
    expect(called()).toEqual([1, 2, 2, 3, 4]);
  });

  test.concurrent.for([
    ["work.ts ends --how exit", 7],
    ["--timeout 3s work.ts ends --how spin", 124],
  ])("fails the call that ends its process, in %s", async ([words, status], { expect, onTestFinished }) => {
    const { run } = checkout(server, { rows: 3, onTestFinished });
    const stderr = expect.stringContaining(": 1 done, 1 failed, 1 waiting or running\n");
    expect(await run(`--batch rows ${words}`)).toMatchObject({ status, stdout: "1\n", stderr });
  });

  test.concurrent("works with chunks, threads and the setup file", async ({ expect, onTestFinished }) => {
    const files = {
      "callfn.setup.ts": `export async function* db() { yield { times: () => 10 }; console.error("closed"); }
        export async function around(call: () => Promise<unknown>) { await call(); console.error("committed"); }`,
      "m.ts": `export const scale = (db: { times(): number }, ns: number[]) => ns.map((n) => n * db.times()).join(" ");`,
    };
    const result = await checkout(server, { rows: 5, files, onTestFinished }).run(
      "--batch rows --chunk 2 --threads 1 m.ts scale",
    );
    expect(result).toMatchObject({ status: 0, stderr: expect.stringMatching(/committed\n.*closed\n/s) });
    expect(printedBy(result)).toEqual([10, 20, 30, 40, 50]);
  });

  test.concurrent("works with --each, --key and --retry", async ({ expect, onTestFinished }) => {
    const files = {
      "m.ts": `export const users = (last: number) => [1, last].map((id) => ({ id, seen: Math.random() }));
        let tries = 0;
        export function mend(user: { id: number; seen: number }) {
          if (++tries === 1) throw new Error("busy");
          return user.id;
        }`,
    };
    const { run } = checkout(server, { files, onTestFinished });
    const command = "--each users --key id --retry 1 m.ts mend --each.last";
    expect(await run(`${command} 2`)).toMatchObject({ status: 0, stdout: "1\n2\n" });
    expect(await run(`${command} 3`)).toMatchObject({ status: 0, stdout: "3\n" });
  });

  test.concurrent("refuses another function, argument or mode, and a bad row", async ({ expect, onTestFinished }) => {
    const { run, called } = checkout(server, { rows: 1, files: { more: "2\n", bad: "2\nx\n" }, onTestFinished });
    await run("--batch rows work.ts work");
    for (const [words, reason] of [
      ["--batch more work.ts busy", /is for work\.ts work/],
      ["--batch more work.ts work --ms 1", /argument/],
      ["--env test --batch more work.ts work", /with no --env/],
      ["--batch bad work.ts work", /line 2/],
    ])
      expect(await run(words)).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(reason) });
    expect(await run("--batch rows work.ts work")).toMatchObject({ status: 0, stdout: "" });
    expect(called()).toEqual([1]);
  });

  test.concurrent("checks each stored job again", async ({ expect, onTestFinished }) => {
    const { queue, run, called } = checkout(server, { rows: 1, onTestFinished });
    const jobs = [
      { version: 2, round: 1, row: 8, values: ["list", "eight"] },
      { version: 3, round: 1, row: 9, values: ["list", 9] },
    ];
    await withQueue(server, queue, (one) => one.addBulk(jobs.map((data) => ({ name: "call", data }))));
    const { status, stderr } = await run("--batch rows -k work.ts work");
    expect(stderr).toMatch(/row 8.*expects a number, got "eight"/);
    expect(stderr).toMatch(/row 9.*format version 3, which needs a newer callfn/);
    expect({ status, called: called() }).toEqual({ status: 1, called: [1] });
  });

  test.concurrent.for(JSON.parse(fixture("queues.json")))(
    "resumes the sample of version 1: $command",
    async ({ command, about, jobs, printed }, { expect, onTestFinished }) => {
      const files = Object.fromEntries(["src/plans.ts", "plans.jsonl"].map((name) => [name, fixture(name)]));
      const { queue, run } = checkout(server, { files, onTestFinished });
      await storeSample(server, queue, { about, jobs });
      // A job with another id would be added beside these, and called too.
      expect(await run(command)).toEqual({
        status: 0,
        stdout: lines(...printed),
        stderr: `the queue ${queue}: ${jobs.length} done\n`,
      });
    },
  );

  test.concurrent("is a usage error if the server refuses the user, or never answers", async ({
    expect,
    onTestFinished,
  }) => {
    const silent = createServer((socket) => socket.on("error", () => {}).resume()).listen(0, "127.0.0.1");
    onTestFinished(() => void silent.close());
    await once(silent, "listening");
    const { protocol, port } = new URL(server.url);
    const tries = [port, silent.address().port].map(async (at) => {
      const url = `${protocol}//nobody:hunter2@127.0.0.1:${at}`;
      const { status, stderr } = await checkout({ url }, { rows: 1, onTestFinished }).run("--batch rows work.ts work");
      expect(stderr).toContain(`cannot reach the queue at ${protocol}//127.0.0.1:${at}`);
      expect(stderr).not.toContain("hunter2");
      expect(status).toBe(2);
    });
    await Promise.all(tries);
  });
});
