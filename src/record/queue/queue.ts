import { ownValues } from "../../bind/own.ts";
import type { Call } from "../../model/call.ts";
import { Interrupted, isStopped, RunError, UsageError } from "../../model/errors.ts";
import type { Row, RowRecord, Rows, Source } from "../../model/row.ts";
import { messageOf } from "../../model/values.ts";
import { summarise } from "../../output/errors/failures.ts";
import { count } from "../../output/text.ts";
import type { EarlierRun } from "../identity/doubts.ts";
import { createIdentity } from "../identity/matching.ts";
import { RecordedCalls } from "../identity/recorded-calls.ts";
import type { Keeper, KeptRun, Pace, Standing } from "../keeper.ts";
import type { Keeping } from "../open-keeper.ts";
import { addressOf } from "./address.ts";
import {
  aboutOf,
  type JobData,
  jobIdOf,
  nameOfJob,
  partsOfId,
  runOfAbout,
  valuesOfJob,
  writeFailure,
  writeJob,
} from "./format.ts";
import { openLink } from "./link.ts";
import { queueRecords } from "./records.ts";

const ADDED_AT_ONCE = 250;
/** How long a chunk waits for its next row. */
const LINGER_MS = 50;
/** How long a process that is exiting waits for the server to take its verdicts, and one that is told to quit. */
const EXIT_MS = 10_000;
const QUIT_MS = 1000;

/** A queue as a keeper: rows go into it, and out come those that are this process's to call. */
export async function openQueue(name: string, { module, source, options, lifetime }: Keeping): Promise<Keeper> {
  const { chunk = 1, rate } = options;
  const restore = source.restore as NonNullable<Source["restore"]>;
  const address = addressOf(name, module);
  let standing: Standing | undefined;
  const link = openLink(
    address,
    (counts) => {
      standing = counts;
    },
    (error) => lifetime.run?.stop(error),
  );
  const jobIds = new WeakMap<Row, string>();
  let isHalted = false;
  const running = new Set<string>();
  const ended = { done: 0, failed: 0 };
  // A process that is cut short still needs the thread, for `closeNow`.
  lifetime.onTeardown(() => (lifetime.isExiting ? Promise.resolve() : link.end()), "first");

  const stored = await link.ask("open").catch((error) => {
    throw new UsageError(`cannot reach ${messageOf(error)}`);
  });
  const earlier = stored === undefined ? undefined : runOfAbout(stored, name);
  const calls = new RecordedCalls(options.env);
  for (const state of earlier ? (["waiting", "active", "failed", "completed"] as const) : []) {
    for (
      let page = 0, ids = await link.ask("ids", state, 0);
      ids.length > 0;
      ids = await link.ask("ids", state, ++page)
    )
      for (const id of ids) calls.add(...partsOfId(id), earlier as EarlierRun, state === "completed");
  }

  const identity = createIdentity(
    queueRecords(name, module, earlier, (digest, repeat) => calls.find(digest, repeat)),
    options,
  );

  let isClaimed = earlier !== undefined;
  async function claim({ call, key }: Row): Promise<void> {
    const first = await link.ask("claim", aboutOf(identity.runOf(call as Call, key)));
    identity.refuseOther(call as Call, key, runOfAbout(first, name));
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
        else if (!isClaimed) await claim(row);
        if ("data" in job && jobs.push(job) === ADDED_AT_ONCE) await flush();
      }
    }
    await flush();
    await adding;
  }

  async function rowOf({ id, data }: { id: string; data: unknown }): Promise<Row> {
    const named = nameOfJob(data);
    let row: Row;
    try {
      row = await restore(named, valuesOfJob(data));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      row = { ...named, call: error };
    }
    jobIds.set(row, id);
    return row;
  }

  async function* through(rows: Rows, run: KeptRun): Rows {
    yield* add(rows);
    // With no row, nothing shows that this is the command that the queue is for.
    if (!isClaimed || !identity.hasSeenRow()) return;
    await link.ask("work", (options.concurrency ?? 1) * (options.threads ?? 1) * chunk);
    for (let jobs = await link.take(chunk, LINGER_MS); jobs.length > 0; jobs = await link.take(chunk, LINGER_MS))
      yield await Promise.all(jobs.map(rowOf));

    const own = await link.ask("outcome");
    run.skip(Math.max(0, own.done - ended.done));
    if (own.left > 0)
      throw new RunError(`the server has lost ${count(own.left, "call")} of this input. Run the same command again`);
    const elsewhere = own.failed - ended.failed;
    if (elsewhere > 0)
      throw new RunError(
        `${count(elsewhere, "call")} of this input failed in another process. To try again, run the same command`,
      );
  }

  const idsOf = (row: Row) => (row.parts ?? [row]).flatMap((part) => jobIds.get(part) ?? []);

  /** No new call will begin here, so those that wait for it go back to the others. */
  function halt(): void {
    if (!isHalted) link.halt(running);
    isHalted = true;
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

  return {
    isEmpty: earlier === undefined,
    identify: identity.identify,
    open(rows, run) {
      run.onHalt(halt);
      return through(rows, run);
    },
    keep(row, verdict) {
      const isUnmade = verdict.kind !== "done" && isStopped(verdict.error);
      const failure = verdict.kind === "done" || isUnmade ? undefined : writeFailure(summarise(verdict.error).message);
      for (const id of idsOf(row).filter((one) => running.delete(one))) {
        link.answer({ id, failure, isUnmade });
        if (!isUnmade) ended[failure === undefined ? "done" : "failed"]++;
      }
    },
    async close() {
      halt();
      if (!link.isLost()) standing = await link.ask("close");
    },
    // Calls in flight may have left work running, so they stay until their leases run out.
    closeNow(reason) {
      standing = link.closeNow(reason instanceof Interrupted ? QUIT_MS : EXIT_MS);
    },
    sharing: {
      begin(row) {
        for (const id of idsOf(row)) running.add(id);
      },
      pace,
      standing: () => standing,
    },
  };
}

function jobOf(row: Row): { id: string; data: JobData } | Row {
  if (row.call instanceof Error) return row;
  try {
    const values = row.item === undefined ? ownValues(row.call) : [row.item];
    return { id: jobIdOf(row.record as RowRecord), data: writeJob(row, values) };
  } catch (error) {
    if (error instanceof UsageError) return { ...row, call: error };
    throw error;
  }
}
