import type { Journal, Ticket } from "../batch/journal/journal.ts";
import type { Counts } from "../batch/progress.ts";
import type { Outcome } from "../batch/report.ts";
import { createSelector, isWanted } from "../batch/stages.ts";
import { type Call, takesSignal } from "../model/call.ts";
import { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Job } from "../model/row.ts";
import type { Performer, Rendered } from "../output/row-results.ts";
import { divertStdout, divertsStdout } from "../output/script-output.ts";
import type { Timings } from "../output/timing.ts";
import type { Guard } from "./limits.ts";

export interface Calling {
  performer: Performer;
  guard: Guard;
  journal: Journal | undefined;
  counts: Counts;
  /** Whether each row has a module of its own, so that one failing to load fails that row alone. */
  isGlob: boolean;
  failed(error: unknown): Outcome;
  /** Ends the run over something that is no row's failure. */
  stop(error: unknown): void;
  /** Hears that a call is in flight beyond this turn of the event loop. */
  onAsync(): void;
}

/** Takes each job of a batch from selection to the journal: `admit` it, and then `run` it. */
export function jobRunner(
  { performer, guard, journal, counts, isGlob, failed, stop, onAsync }: Calling,
  options: Options,
) {
  const select = createSelector(options.shard, journal);
  const isGuarded = options.timeout !== undefined || options.retry !== undefined;
  const state = {
    begun: 0,
    timings: { load: 0, calls: [] } as Timings,
    /** The job that outlived its time and is ending the process. */
    overran: undefined as Job | undefined,
    /** The last `process.exitCode` that a call set, while it is held aside. */
    exitCode: undefined as typeof process.exitCode,
  };
  /** What `admit` found out about the job that runs next. */
  let ticket: Ticket | undefined;
  let loadError: unknown;

  function admit(job: Job): boolean | Promise<boolean> {
    const selection = select(job);
    if (selection === "done") counts.skipped++;
    if (!isWanted(selection)) return false;
    ticket = typeof selection === "object" ? selection : undefined;
    loadError = undefined;
    if (job.call instanceof UsageError) return true;
    divertStdout(divertsStdout(job.call, options));
    return performer.isPrepared(job.call) || load(job.call);
  }

  async function load(call: Call): Promise<true> {
    const start = performance.now();
    try {
      await guard.limitLoading(() => performer.prepare(call));
    } catch (error) {
      if (!isGlob) throw error;
      loadError = error;
    }
    state.timings.load += performance.now() - start;
    return true;
  }

  function run(job: Job): Outcome | Promise<Outcome> {
    state.begun++;
    const { call } = job;
    if (call instanceof UsageError || loadError) return failed(loadError ?? call);
    const start = options.time ? performance.now() : 0;
    try {
      const listens = takesSignal(call);
      if (listens) onAsync();
      const result = listens || isGuarded ? guarded(job, call, listens) : perform(call, undefined);
      return result instanceof Promise
        ? later(result, job, call, ticket, start)
        : succeeded(result, job, call, ticket, start);
    } catch (error) {
      return failed(error);
    }
  }

  function perform(call: Call, signal: AbortSignal | undefined): Rendered | Promise<Rendered> {
    const result = performer.perform(call, signal);
    if (result instanceof Promise) onAsync();
    return result;
  }

  function guarded(job: Job, call: Call, listens: boolean): Promise<Rendered> {
    const onOverrun = () => {
      state.overran = job;
    };
    return guard.run({ attempt: (signal) => perform(call, signal), listens, label: `row ${job.row}`, onOverrun });
  }

  function later(
    result: Promise<Rendered>,
    job: Job,
    call: Call,
    own: Ticket | undefined,
    start: number,
  ): Promise<Outcome> {
    return result.then((rendered) => succeeded(rendered, job, call, own, start), failed);
  }

  function succeeded(rendered: Rendered, { row }: Job, call: Call, own: Ticket | undefined, start: number): Outcome {
    if (options.time) state.timings.calls.push(performance.now() - start);
    counts.succeeded++;
    if (own && process.exitCode) {
      // The call marked itself as failed, so a rerun must make it again. Clearing the code shows if the next one does.
      state.exitCode = process.exitCode;
      process.exitCode = undefined;
    } else if (own) {
      try {
        journal?.record(own, call, row);
      } catch (error) {
        stop(error);
      }
    }
    return { kind: "succeeded", rendered };
  }

  return { admit, run, state };
}
