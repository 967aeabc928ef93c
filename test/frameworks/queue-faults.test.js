import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { beforeAll, describe, test } from "vitest";
import { lines } from "../support/shell.js";
import { checkout, printedBy, SERVERS, upTo, warmUp } from "./queues.js";

/** Longer than a lease, and the two looks that find it has run out. */
const PAST_A_LEASE_MS = 27_000;

beforeAll(warmUp);

// These mostly wait for leases, so all run side by side, each on a server of its own.
describe.for(Object.entries(SERVERS))("a queue on %s", { concurrent: true }, ([, startServer]) => {
  async function begin(rows, onTestFinished) {
    const server = await startServer();
    onTestFinished(server.stop);
    return { server, ...checkout(server, { rows, onTestFinished }) };
  }

  test("loses no row to killed processes, and repeats only those in flight", async ({ expect, onTestFinished }) => {
    const [rows, concurrency] = [400, 3];
    const { start, write, calls, called } = await begin(rows, onTestFinished);
    const command = `--batch rows -c ${concurrency} work.ts work --holds-from 300`;
    // With a row that holds in first place, at least one call is sure to be cut off.
    write({ rows: lines(300, ...upTo(rows).filter((n) => n !== 300)) });
    const moment = fc.record({ begun: fc.integer({ min: 1, max: 40 }), ms: fc.nat(10) });

    const killed = await Promise.all(
      fc.sample(moment, { seed: 15, numRuns: 3 }).map(async ({ begun, ms }) => {
        const doomed = start(command);
        await doomed.reaches(() => doomed.calls().length >= begun || doomed.calls().some(({ n }) => n > 300));
        await sleep(ms);
        doomed.child.kill("SIGKILL");
        expect(await doomed.ended).toMatchObject({ status: "SIGKILL" });
        return doomed.child.pid;
      }),
    );
    write({ go: "" });
    const last = await start(command).ended;
    expect(last, last.stderr).toMatchObject({ status: 0, stderr: expect.stringContaining(`: ${rows} done\n`) });

    expect([...new Set(called())]).toEqual(upTo(rows));
    const cutOff = calls().filter((call, index, all) => all.slice(index + 1).some(({ n }) => n === call.n));
    expect(cutOff).not.toEqual([]);
    expect(cutOff.filter(({ pid }) => !killed.includes(pid))).toEqual([]);
    for (const pid of killed) expect(cutOff.filter((call) => call.pid === pid).length).toBeLessThanOrEqual(concurrency);
  });

  test("keeps a busy call's lease, while a late process does the rest", async ({ expect, onTestFinished }) => {
    const { start, write, called } = await begin(20, onTestFinished);
    const first = start("--batch rows work.ts busy");
    await first.reaches(() => called().length > 0);
    const late = start("--batch rows work.ts busy");
    await Promise.all([sleep(PAST_A_LEASE_MS), late.reaches(() => called().length >= 20)]);
    write({ go: "" });

    const results = await Promise.all([first.ended, late.ended]);
    expect(results).toMatchObject([{ status: 0, stdout: "1\n" }, { status: 0 }]);
    expect(printedBy(...results)).toEqual(upTo(20));
    expect(called()).toEqual(upTo(20));
  });

  test("waits for a server that restarts or crashes, and loses no row", async ({ expect, onTestFinished }) => {
    const [rows, inFlight] = [300, 2 * 3];
    const { server, start, write, called } = await begin(rows, onTestFinished);
    const both = [1, 2].map(() => start("--batch rows -c 3 work.ts work --holds-from 200"));
    const reach = (condition) => Promise.all(both.map((one) => one.reaches(() => condition(one))));
    await reach((one) => one.calls().length > 0);
    await server.restart();
    await reach(() => called().at(-1) >= 200);
    await server.kill();
    // These calls end with no server to tell.
    write({ go: "" });
    await reach(({ seen }) => seen.stderr.includes("is away. Waiting up to 5 minutes"));
    await server.restart();

    for (const { status, stderr } of await Promise.all(both.map(({ ended }) => ended))) {
      expect(status, stderr).toBe(0);
      expect(stderr).toContain("is back");
      expect(stderr).toContain(`: ${rows} done\n`);
    }
    expect([...new Set(called())]).toEqual(upTo(rows));
    expect(called().length).toBeLessThanOrEqual(rows + 2 * inFlight);
  });

  test("lets a call go on whose lease ran out while the server was away", async ({ expect, onTestFinished }) => {
    const { server, start, write, called } = await begin(3, onTestFinished);
    const only = start("--batch rows -c 2 work.ts work --holds-from 1 --holds-to 1");
    await only.reaches(() => only.seen.stdout === "2\n3\n");
    await server.kill();
    await sleep(16_000);
    await server.restart();
    await sleep(12_000);
    write({ go: "" });

    const { status, stderr } = await only.ended;
    expect(status, stderr).toBe(0);
    expect(called().filter((n) => n === 1)).toEqual([1]);
  });
});
