import type { Job } from "bullmq";
import { DigestCounts } from "../../identity/digest-counts.ts";
import { isCallId, partsOfId } from "../format.ts";
import type { Ending, Leased } from "../protocol.ts";
import type { Server } from "./connection.ts";
import type { Input } from "./input.ts";
import type { Jobs } from "./jobs.ts";
import { patiently } from "./patience.ts";

/** A dead machine's calls go to another within a lease and two looks. */
const LEASE_MS = 15_000;
const STALL_LOOK_MS = 5000;
/** A call that has taken this many processes down with it is failed, and takes no more. */
const MOST_STALLS = 10;

interface Taking {
  concurrency: number;
  /** How many jobs to take in all. */
  limit: number;
  onJobs(jobs: Leased[]): void;
  /** A job has left those that wait or run. */
  onEnded(): void;
  onDrained(): void;
}

export type Leases = ReturnType<typeof takeLeases>;

/** Takes jobs, and holds each until the main thread says how its call has ended. */
export function takeLeases(server: Server, name: string, jobs: Jobs, input: Input, taking: Taking) {
  const held = new Map<string, { ending: Promise<Ending>; end(ending: Ending): void }>();
  /** Waking the main thread costs more than a small call, so the jobs of one turn go to it together. */
  const unsent: Leased[] = [];
  /** Of this process's own input. */
  const made = { done: 0, failed: 0 };
  /** A verdict is lost if its lease ran out while the server was away, or in a failover. The job then comes again. */
  const done = new DigestCounts();
  const failedUnheard = new Map<string | undefined, Ending>();
  let wanted = taking.limit;

  const worker = server
    .worker(name, lease, {
      concurrency: Math.min(taking.concurrency, wanted),
      drainDelay: 1,
      lockDuration: LEASE_MS,
      stalledInterval: STALL_LOOK_MS,
      maxStalledCount: MOST_STALLS,
    })
    .on("drained", taking.onDrained)
    .on("completed", taking.onEnded)
    .on("failed", taking.onEnded)
    .on("failed", (job) => failedUnheard.delete(job?.id));

  async function lease(job: Job, token?: string): Promise<void> {
    if (!input.wants(job)) {
      // If its lease has run out meanwhile, it comes round again.
      await jobs.setAside(job, token).catch(() => {});
      taking.onEnded();
      throw new server.DelayedError();
    }
    const { failure, isUnmade } = await endingOf(job);
    if (failure !== undefined) throw new Error(failure);
    if (!isUnmade) return;
    await patiently(() => job.moveToWait(token)).catch(() => {});
    throw new server.WaitingError();
  }

  function endingOf(job: Job): Promise<Ending> | Ending {
    const id = job.id as string;
    // A lease runs out while the server is away, and the job may then come back to where its call still runs.
    const known = held.get(id);
    if (known) return known.ending;
    if (isCallId(id) && done.get(...partsOfId(id)) > 0) return {};
    const failed = failedUnheard.get(id);
    if (failed) return failed;
    if (wanted === 0) return { isUnmade: true };
    if (--wanted === 0) takeNoMore();
    let end: (ending: Ending) => void = () => {};
    const ending = new Promise<Ending>((resolve) => (end = resolve));
    held.set(id, { ending, end });
    if (unsent.push({ id, data: input.dataOf(job) }) === 1) setImmediate(() => taking.onJobs(unsent.splice(0)));
    return ending;
  }

  /** The worker goes on renewing the leases that it has, until they end. */
  function takeNoMore(): void {
    wanted = 0;
    void worker.close();
  }

  function end(id: string, ending: Ending): void {
    held.get(id)?.end(ending);
    if (!held.delete(id) || ending.isUnmade) return;
    if (ending.failure !== undefined) failedUnheard.set(id, ending);
    else if (isCallId(id)) done.add(...partsOfId(id));
    if (input.has(id)) made[ending.failure === undefined ? "done" : "failed"]++;
  }

  return {
    made,
    end,
    isIdle: () => held.size === 0,
    /** Takes no more jobs, and hands back all but these. */
    halt(running: Set<string>): void {
      takeNoMore();
      for (const id of held.keys()) if (!running.has(id)) end(id, { isUnmade: true });
    },
    /** After a halt, waits until the server has every verdict. */
    close: () => worker.close(),
  };
}
