import type { Job, Queue } from "bullmq";
import { memberOf } from "../../../model/values.ts";
import type { Failure, Status } from "../../status.ts";
import { failureOfJob, nameOfJob, statusOfRun } from "../format.ts";
import { type Jobs, READ_AT_ONCE } from "./jobs.ts";
import { currentRuns } from "./presence.ts";

/** How a queue stands. `about` names the function of all its calls. */
export async function statusOf(side: Queue, jobs: Jobs, about: unknown): Promise<Status> {
  const records = await currentRuns(side);
  const runs = records.map(statusOfRun).sort((a, b) => a.started.localeCompare(b.started));
  const { done, left, waiting } = await jobs.count();
  const names = { module: String(memberOf(about, "module")), function: String(memberOf(about, "function")) };
  const failures = new Map<string | undefined, Failure>();

  /** Whether any of them has failed. */
  async function read(ids: string[]): Promise<boolean> {
    const some = await Promise.all(ids.map(jobs.get));
    return some.filter((job) => job && note(job)).length > 0;
  }

  function note(job: Job): boolean {
    // It may have been done since it was listed.
    const failure = job.finishedOn && !job.failedReason ? undefined : failureOfJob(job);
    const { number, label } = nameOfJob(job.data);
    if (failure) failures.set(job.id, { ...names, row: number, key: label?.text ?? null, ...failure });
    return failure !== undefined;
  }

  // A call that is to be made again goes first in line, so the line is read only as far as such calls reach.
  for (const state of ["waiting", "delayed"] as const)
    for (let from = 0; await read(await jobs.front(state, from, READ_AT_ONCE)); from += READ_AT_ONCE);
  for (const state of ["active", "failed"] as const)
    for (const ids = await jobs.page(state, 0); ids.length > 0; ) await read(ids.splice(-READ_AT_ONCE));

  const oldestFirst = [...failures.values()].sort((a, b) => a.at.localeCompare(b.at) || a.row - b.row);
  return { done, waiting, running: left - waiting, runs, failures: oldestFirst };
}
