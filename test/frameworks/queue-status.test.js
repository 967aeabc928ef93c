import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, test } from "vitest";
import { lines, ROOT } from "../support/shell.js";
import { checkout, SERVERS, storeSample, warmUp, withQueue } from "./queues.js";

const [V1, V2] = [1, 2].map(
  (version) => JSON.parse(readFileSync(join(ROOT, `test/fixtures/queue-v${version}/half-done.json`), "utf8"))[0],
);
const PAY = `export function pay(id: number, token: string, mode: "dry" | "real") {
  if (id > 100) throw new Error(id + " is locked for " + token);
}`;

beforeAll(warmUp);

describe.for(Object.entries(SERVERS))("a queue on %s", { concurrent: true }, ([, startServer]) => {
  let server;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server?.stop());

  test("shows its runs, and its failures by key until they are done", async ({ expect, onTestFinished }) => {
    const files = { "m.ts": PAY, "rows.csv": lines("id,token", "100,aaaa", "200,bbbb", "300,cccc") };
    const { run, status } = checkout(server, { files, onTestFinished });
    const command = "--batch rows.csv --key id m.ts pay --mode real";
    expect((await run(`-k ${command}`)).stderr).toContain("200");
    // This one lines both up again, and stops at the first.
    await run(command);

    const names = { module: "m.ts", function: "pay" };
    const time = expect.stringMatching(/^20.*Z$/);
    const ran = { ...names, host: hostname(), choices: { mode: "real" }, started: time, ended: time };
    expect(await status()).toMatchObject({
      done: 1,
      waiting: 1,
      running: 0,
      runs: [
        { ...ran, state: "finished", done: 1, failed: 2 },
        { ...ran, state: "stopped", done: 0, failed: 1 },
      ],
      failures: [
        { ...names, row: 3, key: "300", error: "300 is locked for ***", at: time },
        { ...names, row: 2, key: "200", error: "200 is locked for ***", at: time },
      ],
    });
    const left = lines("pay(200, 'bbbb', 'real')", "pay(300, 'cccc', 'real')");
    expect(await run(`--check ${command}`)).toMatchObject({ status: 0, stdout: left });
  });

  test("keeps a secret key out of its failures", async ({ expect, onTestFinished }) => {
    const files = { "m.ts": PAY, "rows.csv": lines("id,token", "200,hunter2") };
    const { run, status } = checkout(server, { files, onTestFinished });
    await run("--batch rows.csv --key token m.ts pay --mode dry");
    expect((await status()).failures).toMatchObject([{ key: null, error: "200 is locked for ***" }]);
  });

  test("is deleted whole, once no process is at work", async ({ expect, onTestFinished }) => {
    const { queue, start, run, status, remove, called } = checkout(server, { rows: 3, onTestFinished });
    const first = start("--batch rows --rate 50/s work.ts work --holds-from 2");
    await first.reaches(() => called().length === 2);
    expect(await status()).toMatchObject({ done: 1, waiting: 1, running: 1, runs: [{ state: "running", done: 1 }] });
    expect(await remove()).toMatchObject({ status: 2, stderr: expect.stringContaining("a process is at work") });

    first.child.kill("SIGKILL");
    await first.ended;
    expect((await status()).runs).toMatchObject([{ state: "died", ended: null }]);
    expect(await remove()).toMatchObject({ status: 0 });
    const none = { status: 2, stderr: expect.stringContaining(`there is no queue ${queue}`) };
    expect(await Promise.all([run("--status"), remove()])).toMatchObject([none, none]);
    expect(await withQueue(server, `${queue}.turns`, (turns) => turns.getJobCountByTypes())).toBe(0);
    expect(await run("--batch rows work.ts work")).toMatchObject({ status: 0, stdout: "1\n2\n3\n" });
  });

  test.for([
    [1, V1, null, []],
    [2, V2, "2", [{ user: "deploy", state: "stopped", ended: V2.runs[0].data.seen }]],
  ])("shows the sample of version %i", async ([, sample, key, runs], { expect, onTestFinished }) => {
    const { queue, status } = checkout(server, { onTestFinished });
    await storeSample(server, queue, sample);
    expect(await status()).toMatchObject({ done: 1, waiting: 1, runs, failures: [{ row: 2, key, error: "locked" }] });
  });
});

test("--check prints every call if there is no queue to ask", async ({ expect, onTestFinished }) => {
  const { run } = checkout({ url: "" }, { rows: 2, onTestFinished });
  expect(await run("--check --batch rows work.ts busy")).toMatchObject({
    status: 0,
    stdout: "busy(1)\nbusy(2)\n",
    stderr: expect.stringContaining("warning: the queue was not read"),
  });
});
