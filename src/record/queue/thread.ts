import { setTimeout as sleep } from "node:timers/promises";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { Queue } from "bullmq";
import { memberOf, messageOf } from "../../model/values.ts";
import type { Standing } from "../keeper.ts";
import { CONNECT_MS, OUTAGE_MS, reasonOf } from "../outages.ts";
import type { RunBeginning, RunOutcome } from "../run-record.ts";
import type { Status } from "../status.ts";
import type { Address } from "./address.ts";
import type { About, NewJob } from "./format.ts";
import type { FromQueue, ToQueue } from "./protocol.ts";
import { connect } from "./server/connection.ts";
import { createInput, type Input } from "./server/input.ts";
import { type Jobs, jobsOf, type State } from "./server/jobs.ts";
import { type Leases, takeLeases } from "./server/leases.ts";
import { caughtUp, patiently } from "./server/patience.ts";
import { findRound, recordRun } from "./server/presence.ts";
import { turnTaker } from "./server/rate.ts";
import { statusOf } from "./server/status.ts";

/* The entry point of the thread that talks to BullMQ. Here a lease is renewed however busy a call keeps the main one. */

export type Requests = typeof requests;

const LOOK_MS = 500;

const address = workerData as Address;
const port = parentPort as MessagePort;
const post = (message: FromQueue) => port.postMessage(message);
const server = connect(address);

let jobs: Jobs;
let queue: Queue;
let side: Queue;
let outcome: RunOutcome = { state: "running", done: 0, failed: 0, total: null };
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
  /** `about` is what the queue is about, once it has had a call. */
  async open(): Promise<{ about?: unknown; exists: boolean; warnings: string[] }> {
    const silence = sleep(CONNECT_MS * 2, undefined, { ref: false }).then(() => {
      throw new Error("it doesn't answer");
    });
    const { isPrepared, warnings } = await Promise.race([server.reach(), silence]);
    if (address.isAtWork) await reportingOutage(() => patiently(server.prepare));
    else if (!isPrepared) return { exists: false, warnings };
    queue = server.queue(address.name);
    side = server.queue(`${address.name}.about`);
    jobs = jobsOf(queue, server);
    watch().catch((error) => post({ kind: "lost", error: messageOf(error) }));
    return { about: await readAbout(), exists: (await patiently(() => side.getWaitingCount())) > 0, warnings };
  },

  ids: (state: State, page: number): Promise<string[]> => jobs.page(state, page),

  /** From here on this process is at work. Nothing is written before. */
  async begin(beginning: RunBeginning): Promise<void> {
    const round = await findRound(side, jobs);
    if (!isHalted) run = recordRun(side, round.number, beginning, () => outcome);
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

  status: async (): Promise<Status> => statusOf(side, jobs, await readAbout()),

  /** False if a process is at work. What says that the queue exists goes last, so a deletion can be taken up again. */
  async remove(): Promise<boolean> {
    if (!(await findRound(side, jobs)).isNew) return false;
    for (const one of [queue, server.queue(`${address.name}.turns`), side])
      await patiently(() => one.obliterate({ force: true }));
    return true;
  },
};

async function leave(): Promise<Standing> {
  await (await run)?.(isFinished || outcome.state === "finished" ? "finished" : "stopped");
  return jobs.count();
}

/** Tells the main thread if the server holds up this step, or any that is being tried again. */
async function reportingOutage<Result>(step: () => Promise<Result>): Promise<Result> {
  const error = `it has been away for ${OUTAGE_MS / 60_000} minutes`;
  const away = setTimeout(post, CONNECT_MS, { kind: "away" });
  const lost = setTimeout(post, OUTAGE_MS, { kind: "lost", error });
  try {
    await caughtUp();
    return await step();
  } finally {
    for (const timer of [away, lost]) clearTimeout(timer);
  }
}

/** Tells the main thread how the queue stands, and when it has nothing left. */
async function watch(): Promise<void> {
  for (;;) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const wasWorking = leases !== undefined;
    const endedBefore = ended;
    const counts = await reportingOutage(jobs.count);
    mayBeEmptyAt = endedBefore + counts.left;
    const isIdle = wasWorking && leases?.isIdle();
    if (isIdle && counts.left === 0 && !isHalted)
      isFinished ||= counts.aside === 0 || (await reportingOutage(staysEmpty));
    post({ kind: "counts", counts });
    if (isFinished) post({ kind: "finished" });
    // The last calls of other machines end with no word to this one.
    await Promise.race([sleep(isIdle && counts.waiting === 0 ? LOOK_MS / 5 : LOOK_MS), woken]);
  }
}

/** Another process may have set one of this one's jobs aside, or may just have brought it back. */
const staysEmpty = async () => !(await input.bringBack()) && (await jobs.count()).left === 0;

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
  if (message.kind === "outcome") {
    outcome = message.outcome;
    return;
  }
  if (message.kind === "exit") return void exit(message.reply).catch(() => {});
  if (message.kind === "halt") {
    isHalted = true;
    return leases?.halt(message.running);
  }
  const { id, name, args } = message;
  (requests[name as keyof Requests] as (...given: unknown[]) => Promise<unknown>)(...args).then(
    (value) => post({ kind: "answer", id, value }),
    (error) => post({ kind: "answer", id, error: reasonOf(error) }),
  );
});
