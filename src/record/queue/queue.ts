import type { Verdict } from "../../call/verdict.ts";
import type { Call } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { Interrupted, isStopped, RunError, UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Row, Rows, Storing } from "../../model/row.ts";
import { messageOf } from "../../model/values.ts";
import { summarise } from "../../output/errors/failures.ts";
import { count } from "../../output/text.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import type { Pace } from "../../run/batch/pace.ts";
import type { Tally } from "../../run/tally.ts";
import { addressOf } from "./address.ts";
import { type JobData, nameOfJob, valuesOfJob, writeFailure, writeJob } from "./format.ts";
import { createIdentity } from "./identity.ts";
import { openLink } from "./link.ts";

export interface Queueing {
  module: Module;
  storing: Storing;
  options: Options;
  lifetime: Lifetime;
  tally: Tally;
}

export type Queue = ReturnType<typeof createQueue>;

const ADDED_AT_ONCE = 250;
/** How long a chunk waits for its next row. */
const LINGER_MS = 50;
/** How long a process that is exiting waits for the server to take its verdicts, and one that is told to quit. */
const EXIT_MS = 10_000;
const QUIT_MS = 1000;

/** A queue as a stage of the runner: rows go into it, and out come those that are this process's to call. */
export function createQueue({ module, storing, options, lifetime, tally }: Queueing) {
  const { queue: name = "", chunk = 1, rate } = options;
  const identity = createIdentity({ module }, options);
  const address = addressOf(name, module);
  const link = openLink(
    address,
    (counts) => Object.assign(tally, { queue: counts }),
    (error) => lifetime.run?.stop(error),
  );
  const jobIds = new WeakMap<Row, string>();
  let isHalted = false;
  const running = new Set<string>();
  // A process that is cut short still needs the thread, for `abandon`.
  lifetime.onTeardown(() => (lifetime.isExiting ? Promise.resolve() : link.end()), "first");

  /** Until now the server has not been touched. */
  async function open(): Promise<void> {
    await link.ask("open").catch((error) => {
      throw new UsageError(`cannot reach ${messageOf(error)}`);
    });
  }

  let isClaimed = false;
  async function claim(call?: Call): Promise<void> {
    const shared = isClaimed ? undefined : storing.sharedCall(call);
    if (!shared) return;
    const about = identity.about(shared);
    identity.check(await link.ask("claim", about), about, shared);
    isClaimed = true;
  }

  /** Gives back the rows that can't be added, to fail here. */
  async function* add(rows: Rows): Rows {
    let jobs: { id: string; data: JobData }[] = [];
    let adding: Promise<unknown> = Promise.resolve();
    async function flush(): Promise<void> {
      const some = jobs;
      jobs = [];
      // Two lots may overlap where the server keeps their order.
      if (address.kind !== "redis") await adding;
      const before = adding;
      adding = some.length > 0 ? link.ask("add", some) : Promise.resolve();
      adding.catch(() => {});
      await before;
    }
    for await (const some of rows) {
      for (const row of some) {
        const job = jobOf(row);
        if ("call" in job) yield [job];
        else if (!isClaimed) await claim(row.call as Call);
        if ("data" in job && jobs.push(job) === ADDED_AT_ONCE) await flush();
      }
    }
    await flush();
    await adding;
  }

  function jobOf(row: Row): { id: string; data: JobData } | Row {
    if (row.call instanceof Error) return row;
    try {
      const data = writeJob(row, storing.valuesOf(row));
      return { id: identity.idOf(row), data };
    } catch (error) {
      if (error instanceof UsageError) return { ...row, call: error };
      throw error;
    }
  }

  async function rowOf({ id, data }: { id: string; data: unknown }): Promise<Row> {
    const named = nameOfJob(data);
    let row: Row;
    try {
      row = await storing.rowOf(named, valuesOfJob(data));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      row = { ...named, call: error };
    }
    jobIds.set(row, id);
    return row;
  }

  async function* through(rows: Rows): Rows {
    await claim();
    yield* add(rows);
    // With no row, nothing shows that this is the command that the queue is for.
    if (!isClaimed) return;
    await link.ask("work", (options.concurrency ?? 1) * (options.threads ?? 1) * chunk);
    for (let jobs = await link.take(chunk, LINGER_MS); jobs.length > 0; jobs = await link.take(chunk, LINGER_MS))
      yield await Promise.all(jobs.map(rowOf));

    const own = await link.ask("outcome");
    tally.total = tally.started;
    tally.skipped = Math.max(0, own.done - tally.done);
    if (own.left > 0)
      throw new RunError(`the server has lost ${count(own.left, "call")} of this input. Run the same command again`);
    const elsewhere = own.failed - tally.failed - tally.unknown;
    if (elsewhere > 0)
      throw new RunError(
        `${count(elsewhere, "call")} of this input failed in another process. To try again, run the same command`,
      );
  }

  const idsOf = (row: Row) => (row.parts ?? [row]).flatMap((part) => jobIds.get(part) ?? []);

  function begin(row: Row): void {
    for (const id of idsOf(row)) running.add(id);
  }

  function answer(row: Row, ending: { error: unknown } | undefined): void {
    const isUnmade = isStopped(ending?.error);
    const failure = ending && !isUnmade ? writeFailure(summarise(ending.error).message) : undefined;
    for (const id of idsOf(row)) if (running.delete(id)) link.answer({ id, failure, isUnmade });
  }

  const keep = (row: Row, verdict: Verdict) => answer(row, verdict.kind === "done" ? undefined : verdict);

  /** No new call will begin here, so those that wait for it go back to the others. */
  function halt(): void {
    if (!isHalted) link.halt(running);
    isHalted = true;
  }

  /** Waits until the server has every verdict. */
  async function close(): Promise<void> {
    halt();
    if (!link.isLost()) tally.queue = await link.ask("close");
  }

  /**
   * The process is ending under its calls. The one that ends it fails, or it would end every other process in turn.
   * The rest may have left work running, so they stay until their leases run out.
   */
  function abandon(culprit: Row | undefined, error: unknown): void {
    halt();
    if (culprit) answer(culprit, { error });
    tally.queue = link.closeNow(error instanceof Interrupted ? QUIT_MS : EXIT_MS);
  }

  const pace: Pace | undefined =
    rate &&
    ((signal) =>
      new Promise((resolve) => {
        const go = () => {
          signal.removeEventListener("abort", go);
          resolve();
        };
        if (signal.aborted) return resolve();
        signal.addEventListener("abort", go);
        link.ask("turn", rate.ms / rate.count).then(go, (error) => lifetime.run?.stop(error));
      }));

  return { open, through, begin, keep, halt, close, abandon, pace };
}
