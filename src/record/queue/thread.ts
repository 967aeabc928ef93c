import { setTimeout as sleep } from "node:timers/promises";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { Queue } from "bullmq";
import { memberOf, messageOf } from "../../model/values.ts";
import type { Standing } from "../keeper.ts";
import type { Address } from "./address.ts";
import type { About, NewJob } from "./format.ts";
import type { FromQueue, ToQueue } from "./protocol.ts";
import { CONNECT_MS, connect, OUTAGE_MS, patiently } from "./server/connection.ts";
import { createInput, type Input } from "./server/input.ts";
import { type Jobs, jobsOf, type State } from "./server/jobs.ts";
import { type Leases, takeLeases } from "./server/leases.ts";
import { findRound, recordRun } from "./server/presence.ts";
import { turnTaker } from "./server/rate.ts";

/* The entry point of the thread that talks to BullMQ. Here a lease is renewed however busy a call keeps the main one. */

export type Requests = typeof requests;

const LOOK_MS = 500;

const address = workerData as Address;
const port = parentPort as MessagePort;
const post = (message: FromQueue) => port.postMessage(message);
let onError: (error: Error) => void = () => {};
const server = connect(address, (error) => onError(error));

let jobs: Jobs;
let side: Queue;
let input: Input;
let run: ReturnType<typeof recordRun> | undefined;
let leases: Leases | undefined;
let takeTurn: (() => Promise<void>) | undefined;
/** How many jobs this process has ended, and how many would empty the queue as it last stood. */
let ended = 0;
let mayBeEmptyAt = 0;
let isHalted = false;
let isFinished = false;
let wake = () => {};

const readAbout = async (): Promise<unknown> => (await patiently(() => side.getJob("about")))?.data;

/** In the order of a run. */
const requests = {
  /** Gives what the queue is about, if it has begun. */
  async open(): Promise<unknown> {
    const queue = server.queue(address.name);
    jobs = jobsOf(queue, server);
    const refused = new Promise<never>((_, reject) => {
      onError = reject;
      setTimeout(reject, CONNECT_MS * 2, new Error("it doesn't answer")).unref();
    });
    await Promise.race([queue.waitUntilReady().then(jobs.count), refused]);
    onError = () => {};
    watch().catch((error) => post({ kind: "lost", error: messageOf(error) }));
    side = server.queue(`${address.name}.about`);
    return readAbout();
  },

  ids: (state: State, page: number): Promise<string[]> => jobs.page(state, page),

  /** From here on this process is at work. Nothing is written before. */
  async begin(): Promise<void> {
    const round = await findRound(side, jobs);
    if (!isHalted) run = recordRun(side, round.number);
    await run;
    const hasPast = round.number !== 1 || memberOf(await readAbout(), "version") === 1;
    input = createInput(jobs, round, hasPast);
  },

  /** Gives what the queue is about. The first process says, since a job's id can be added only once. */
  async claim(about: About): Promise<unknown> {
    await patiently(() => side.add("about", about, { jobId: "about" }));
    return readAbout();
  },

  add: (some: NewJob[]): Promise<void> => input.add(some),

  settle: (): Promise<number> => input.settle(),

  async work(concurrency: number, limit: number): Promise<void> {
    if (isHalted) return;
    leases = takeLeases(server, address.name, jobs, input, {
      concurrency,
      limit,
      onJobs: (some) => post({ kind: "jobs", jobs: some }),
      onEnded: () => ++ended >= mayBeEmptyAt && wake(),
      onDrained: () => wake(),
    });
    wake();
  },

  turn(gap: number): Promise<void> {
    takeTurn ??= turnTaker(server, address.name, gap);
    return takeTurn();
  },

  /** What has become of the calls of this process's input that it didn't make itself. */
  async outcome() {
    const { done, failed, lost } = await input.outcome();
    return { done: done - (leases?.made.done ?? 0), failed: failed - (leases?.made.failed ?? 0), lost };
  },

  /** After a halt, waits until the server has every verdict. */
  async close(): Promise<Standing> {
    await leases?.close();
    return leave();
  },
};

async function leave(): Promise<Standing> {
  await (await run)?.(isFinished ? "finished" : "stopped");
  return patiently(jobs.count);
}

/** Tells the main thread how the queue stands, when it has nothing left, and when the server is away. */
async function watch(): Promise<void> {
  for (;;) {
    const away = setTimeout(() => post({ kind: "away" }), CONNECT_MS);
    const lost = setTimeout(
      () => post({ kind: "lost", error: `it has been away for ${OUTAGE_MS / 60_000} minutes` }),
      OUTAGE_MS,
    );
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const wasWorking = leases !== undefined;
    const endedBefore = ended;
    const counts = await patiently(jobs.count);
    mayBeEmptyAt = endedBefore + counts.left;
    const isIdle = wasWorking && leases?.isIdle();
    if (isIdle && counts.left === 0 && !isHalted) isFinished ||= counts.aside === 0 || (await staysEmpty());
    for (const timer of [away, lost]) clearTimeout(timer);
    post({ kind: "counts", counts });
    if (isFinished) post({ kind: "finished" });
    // The last calls of other machines end with no word to this one.
    await Promise.race([sleep(isIdle && counts.waiting === 0 ? LOOK_MS / 5 : LOOK_MS), woken]);
  }
}

/** Another process may have set one of this one's jobs aside, or may just have brought it back. */
const staysEmpty = async () => !(await input.bringBack()) && (await patiently(jobs.count)).left === 0;

async function exit(reply: Int32Array): Promise<void> {
  // With calls that will never end, the worker never closes.
  await (leases?.isIdle() === false ? sleep(LOOK_MS) : leases?.close());
  const { done, failed, left, aside } = await leave();
  reply.set([done, failed, left, aside], 1);
  Atomics.store(reply, 0, 1);
  Atomics.notify(reply, 0);
}

port.on("message", (message: ToQueue) => {
  if (message.kind === "verdict") return leases?.end(message.id, message);
  if (message.kind === "exit") return void exit(message.reply).catch(() => {});
  if (message.kind === "halt") {
    isHalted = true;
    return leases?.halt(message.running);
  }
  const { id, name, args } = message;
  (requests[name as keyof Requests] as (...given: unknown[]) => Promise<unknown>)(...args).then(
    (value) => post({ kind: "answer", id, value }),
    // A host with several addresses fails with an error for each, and no message of its own.
    (error) => post({ kind: "answer", id, error: messageOf(error?.errors?.[0] ?? error) }),
  );
});
