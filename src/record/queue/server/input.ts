import { isDeepStrictEqual } from "node:util";
import type { Job } from "bullmq";
import { DigestCounts } from "../../identity/digest-counts.ts";
import { failureOfJob, type JobData, type NewJob, partsOfId, roundOf } from "../format.ts";
import { type Jobs, READ_AT_ONCE, type State } from "./jobs.ts";
import { patiently } from "./patience.ts";
import type { Round } from "./presence.ts";

/*
 * How a process's input becomes the truth. It marks each of its jobs with the round, and a job that no input of the
 * round has marked is not made. Nothing is ever removed, and any number of processes may take each step at once.
 */

export type Input = ReturnType<typeof createInput>;

/** `hasLeftovers` says that the queue may hold calls from before this round which are not done. */
export function createInput(jobs: Jobs, round: Round, hasLeftovers: boolean) {
  const own = new DigestCounts();
  /** Its calls that had failed before this round. */
  const toRetry: { id: string; row: number }[] = [];
  /** A process of version 1 can't read a job of version 2, so while one is at work, mended jobs are kept here. */
  const mended = new Map<string, JobData>();
  const has = (id: string) => own.get(...partsOfId(id)) > 0;
  const isOfRound = (job: Job) => roundOf(job.data) >= round.number;
  const failedEarlier = (job: Job) => Boolean(job.finishedOn) && job.attemptsMade === job.data.failures;

  /** False if the queue has no such job. */
  async function renew({ id, data }: NewJob): Promise<boolean> {
    const job = await jobs.get(id);
    if (!job) return false;
    if (isOfRound(job) ? failedEarlier(job) : job.finishedOn) toRetry.push({ id, row: data.row });
    if (!isOfRound(job)) {
      const marked = { ...data, round: round.number, failures: job.attemptsMade, failed: failureOfJob(job) };
      await patiently(() => job.updateData(marked));
    } else if (job.data.version === 1 && !isDeepStrictEqual(job.data.values, data.values)) mended.set(id, data);
    return true;
  }

  async function ownIn(state: State): Promise<number> {
    const found = new DigestCounts();
    for await (const id of jobs.ids(state)) if (has(id)) found.add(...partsOfId(id));
    return found.size;
  }

  /** Whether any of its jobs had been set aside, as also happens if another process gets to one before it is marked. */
  async function bringBack(): Promise<boolean> {
    const ids = (await jobs.page("delayed", 0)).filter(has);
    for (const id of ids) await jobs.bringBack(id);
    return ids.length > 0;
  }

  async function countOthers(): Promise<number> {
    const others = new Set<string>();
    for await (const id of jobs.ids("waiting", "active", "delayed", "failed")) if (!has(id)) others.add(id);
    let found = 0;
    for (const ids = [...others]; ids.length > 0; )
      for (const job of await Promise.all(ids.splice(-READ_AT_ONCE).map(jobs.get))) if (job && !isOfRound(job)) found++;
    return found;
  }

  return {
    has,
    bringBack,
    wants: (job: Job): boolean => isOfRound(job) || has(job.id as string),
    dataOf: (job: Job): unknown => mended.get(job.id as string) ?? job.data,

    async add(some: NewJob[]): Promise<void> {
      const isHeld = hasLeftovers ? await Promise.all(some.map(renew)) : [];
      const fresh = some.filter((_, index) => !isHeld[index]);
      for (const { data } of fresh) data.round = round.number;
      await jobs.add(fresh);
      for (const { id } of some) own.add(...partsOfId(id));
    },

    /** Once all is added: lines up its calls that had failed or were set aside, and counts the calls that it lacks. */
    async settle(): Promise<number> {
      if (!hasLeftovers) return 0;
      await bringBack();
      // Each goes to the front, so the last goes first.
      for (const { id } of toRetry.sort((a, b) => b.row - a.row)) {
        const job = await jobs.get(id);
        if (job && failedEarlier(job)) await jobs.retry(job);
      }
      return round.isNew ? countOthers() : 0;
    },

    async outcome() {
      const [done, failed] = [await ownIn("completed"), await ownIn("failed")];
      return { done, failed, lost: own.size - done - failed };
    },
  };
}
