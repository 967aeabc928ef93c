import { setTimeout as sleep } from "node:timers/promises";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { Job, Queue, Worker } from "bullmq";
import { messageOf } from "../../model/values.ts";
import { DigestCounts } from "../identity/digest-counts.ts";
import type { Address } from "./address.ts";
import { CONNECT_MS, connect, OUTAGE_MS, patiently } from "./server/connection.ts";
import { type About, type JobData, partsOfId } from "./format.ts";
import { turnTaker } from "./server/rate.ts";

/* The entry point of the thread that talks to BullMQ. Here a lease is renewed however busy a call keeps the main one. */

export interface Counts {
  done: number;
  failed: number;
  /** Waiting or running. */
  left: number;
}

/** A job that is this process's to call. */
export interface Leased {
  id: string;
  data: unknown;
}

export type FromQueue =
  | { kind: "answer"; id: number; value?: unknown; error?: string }
  | { kind: "jobs"; jobs: Leased[] }
  | { kind: "counts"; counts: Counts }
  | { kind: "away" | "back" | "finished" }
  | { kind: "lost"; error: string };

export type ToQueue =
  | { kind: "ask"; id: number; name: keyof Requests; args: unknown[] }
  | ({ kind: "verdict"; id: string } & Ending)
  | { kind: "halt"; running: Set<string> }
  /** `reply` gets a 1, and then the counts. */
  | { kind: "exit"; reply: Int32Array };

/** With neither, the call is done. */
interface Ending {
  failure?: string;
  isUnmade?: boolean;
}

export type Requests = typeof requests;

/** A dead machine's calls go to another within a lease and two looks. */
const LEASE_MS = 15_000;
const STALL_LOOK_MS = 5000;
/** A call that has taken this many processes down with it is failed, and takes no more. */
const MOST_STALLS = 10;
const LOOK_MS = 500;
const PAGE = 5000;

const address = workerData as Address;
const port = parentPort as MessagePort;
const post = (message: FromQueue) => port.postMessage(message);
let onError: (error: Error) => void = () => {};
const server = connect(address, (error) => onError(error));
let queue: Queue;
let side: Queue;

/** This process's own input. */
const own = new DigestCounts();
/** The failed calls that it may add again. */
const failedBefore = new Set<string>();
const leased = new Map<string, { ending: Promise<Ending>; end(ending: Ending): void }>();
/** Waking the main thread costs more than a small call, so the jobs of one turn go to it together. */
const unsent: Leased[] = [];
let worker: Worker | undefined;
/** How many verdicts of this process the server has, and how many would empty the queue as it last stood. */
let ended = 0;
let mayBeEmptyAt = 0;
let takeTurn: (() => Promise<void>) | undefined;
let isHalted = false;
let wake = () => {};

async function count(...states: ("completed" | "failed")[]): Promise<Counts & { waiting: number }> {
  const {
    completed = 0,
    failed = 0,
    waiting = 0,
    active = 0,
  } = await queue.getJobCounts("waiting", "active", ...states);
  return { done: completed, failed, left: waiting + active, waiting };
}

type State = "waiting" | "active" | "completed" | "failed";

const idsOn = (state: State, page: number) =>
  patiently(() => queue.getRanges([state], page * PAGE, (page + 1) * PAGE - 1, true));

async function* idsOf(state: State): AsyncGenerator<string> {
  for (let page = 0; ; page++) {
    const ids = await idsOn(state, page);
    yield* ids;
    if (ids.length < PAGE) return;
  }
}

/** Tells the main thread how the queue stands, when it has nothing left, and when the server is away. */
async function watch(): Promise<void> {
  for (let lastFull = 0; ; ) {
    const away = setTimeout(() => post({ kind: "away" }), CONNECT_MS);
    const lost = setTimeout(
      () => post({ kind: "lost", error: `it has been away for ${OUTAGE_MS / 60_000} minutes` }),
      OUTAGE_MS,
    );
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const isFull = Date.now() - lastFull > 4 * LOOK_MS;
    const wasWorking = worker !== undefined;
    const endedBefore = ended;
    const counts = await patiently(() => (isFull ? count("completed", "failed") : count()));
    mayBeEmptyAt = endedBefore + counts.left;
    for (const timer of [away, lost]) clearTimeout(timer);
    post(isFull ? { kind: "counts", counts } : { kind: "back" });
    if (isFull) lastFull = Date.now();
    if (wasWorking && counts.left === 0 && leased.size === 0) post({ kind: "finished" });
    // The last calls of other machines end with no word to this one.
    const wait = wasWorking && leased.size === 0 && counts.waiting === 0 ? LOOK_MS / 5 : LOOK_MS;
    await Promise.race([sleep(wait), woken]);
  }
}

function endingOf({ id = "", data }: Job): Promise<Ending> | Ending {
  // A lease runs out while the server is away, and the job may then come back to where its call still runs.
  const held = leased.get(id);
  if (held) return held.ending;
  if (isHalted) return { isUnmade: true };
  let end: (ending: Ending) => void = () => {};
  const ending = new Promise<Ending>((resolve) => (end = resolve));
  leased.set(id, { ending, end });
  if (unsent.push({ id, data }) === 1) setImmediate(() => post({ kind: "jobs", jobs: unsent.splice(0) }));
  return ending;
}

function end(id: string, ending: Ending): void {
  leased.get(id)?.end(ending);
  leased.delete(id);
}

async function lease(job: Job, token?: string): Promise<void> {
  const { failure, isUnmade } = await endingOf(job);
  if (failure !== undefined) throw new Error(failure);
  if (!isUnmade) return;
  await patiently(() => job.moveToWait(token));
  throw new server.WaitingError();
}

const requests = {
  /** Gives what the queue is about, if it has begun. */
  async open(): Promise<unknown> {
    queue = server.queue(address.name);
    const refused = new Promise<never>((_, reject) => {
      onError = reject;
      setTimeout(reject, CONNECT_MS * 2, new Error("it doesn't answer")).unref();
    });
    const { left } = await Promise.race([queue.waitUntilReady().then(() => count()), refused]);
    onError = () => {};
    if (left === 0) for await (const id of idsOf("failed")) failedBefore.add(id);
    watch().catch((error) => post({ kind: "lost", error: messageOf(error) }));
    side = server.queue(`${address.name}.about`);
    return (await patiently(() => side.getJob("about")))?.data;
  },

  ids: (state: State, page: number): Promise<string[]> => idsOn(state, page),

  /** Gives what the queue is about. The first process says, since a job's id can be added only once. */
  async claim(about: About): Promise<unknown> {
    await patiently(() => side.add("about", about, { jobId: "about" }));
    return (await patiently(() => side.getJob("about")))?.data;
  },

  async add(jobs: { id: string; data: JobData }[]): Promise<void> {
    await patiently(() => queue.addBulk(jobs.map(({ id, data }) => ({ name: "call", data, opts: { jobId: id } }))));
    for (const { id, data } of jobs) {
      own.add(...partsOfId(id));
      const failed = failedBefore.has(id) ? await patiently(() => queue.getJob(id)) : undefined;
      // Under a key, the row may have been mended. Another process may have been quicker, which is as good.
      await failed
        ?.updateData(data)
        .then(() => patiently(() => failed.retry("failed")))
        .catch(() => {});
    }
  },

  async work(concurrency: number): Promise<void> {
    if (isHalted) return;
    const leases = { lockDuration: LEASE_MS, stalledInterval: STALL_LOOK_MS, maxStalledCount: MOST_STALLS };
    const onEnded = () => ++ended >= mayBeEmptyAt && wake();
    worker = server.worker(address.name, lease, { concurrency, drainDelay: 1, ...leases });
    worker
      .on("drained", () => wake())
      .on("completed", onEnded)
      .on("failed", onEnded);
    wake();
  },

  turn(gap: number): Promise<void> {
    takeTurn ??= turnTaker(server, address.name, gap);
    return takeTurn();
  },

  /** How this process's own input stands. */
  async outcome(): Promise<Counts> {
    const ofOwn = async (state: "completed" | "failed") => {
      let found = 0;
      for await (const id of idsOf(state)) found += Math.sign(own.get(...partsOfId(id)));
      return found;
    };
    const [done, failed] = [await ofOwn("completed"), await ofOwn("failed")];
    return { done, failed, left: own.size - done - failed };
  },

  /** After a halt, waits until the server has every verdict. */
  async close(): Promise<Counts> {
    await worker?.close();
    return patiently(() => count("completed", "failed"));
  },
};

function halt(running: Set<string>): void {
  isHalted = true;
  // It goes on renewing the leases of those that are running, until they end.
  void worker?.close();
  for (const id of leased.keys()) if (!running.has(id)) end(id, { isUnmade: true });
}

async function exit(reply: Int32Array): Promise<void> {
  // With calls that will never end, the worker never closes.
  await (leased.size === 0 ? worker?.close() : sleep(LOOK_MS));
  const { done, failed, left } = await count("completed", "failed");
  reply.set([done, failed, left], 1);
  Atomics.store(reply, 0, 1);
  Atomics.notify(reply, 0);
}

port.on("message", (message: ToQueue) => {
  if (message.kind === "verdict") return end(message.id, message);
  if (message.kind === "halt") return halt(message.running);
  if (message.kind === "exit") return void exit(message.reply).catch(() => {});
  const { id, name, args } = message;
  (requests[name] as (...given: unknown[]) => Promise<unknown>)(...args).then(
    (value) => post({ kind: "answer", id, value }),
    // A host with several addresses fails with an error for each, and no message of its own.
    (error) => post({ kind: "answer", id, error: messageOf(error?.errors?.[0] ?? error) }),
  );
});
