import { createGuard, onInterrupt } from "../invoke/guard.ts";
import { exitChecks, reasonForEnding } from "../invoke/process.ts";
import { type Call, takesSignal } from "../model/call.ts";
import { BatchFailed, Interrupted, LoadError, OutputClosed, RunError, UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { describeFailure } from "../output/failures.ts";
import { divertStdout, divertsStdout } from "../output/script-output.ts";
import { writeErr } from "../output/streams.ts";
import { reportTimings, type Timings } from "../output/timing.ts";
import type { Job, Jobs } from "./job.ts";
import type { Journal, Ticket } from "./journal.ts";
import type { Performer, Rendered } from "./perform.ts";
import { type Counts, showProgress } from "./progress.ts";
import { createReport, type Outcome } from "./report.ts";
import { schedule } from "./scheduler.ts";
import { createSelector, isWanted } from "./selection.ts";

export interface Batch {
  jobs: Jobs;
  /** How many calls there are to make, if the input could be counted. */
  total: number | undefined;
  journal: Journal | undefined;
  /** Whether each row has a module of its own, so that one failing to load fails that row alone. */
  isGlob: boolean;
  /** `onStrayError` hears of an error in a worker thread that belongs to no call. */
  createPerformer(onStrayError: (error: unknown) => void): Promise<Performer>;
}

/** A supervisor that sends SIGTERM won't wait for ever. At a terminal, the user decides with a second Ctrl-C. */
const SIGTERM_PATIENCE_MS = 10_000;

/** Runs a batch that has been checked as far as it can be. Throws BatchFailed unless every call succeeds. */
export async function runBatch(
  { jobs, total, journal, isGlob, createPerformer }: Batch,
  options: Options,
): Promise<void> {
  const counts: Counts = { succeeded: 0, failed: 0, skipped: 0, total };
  const timings: Timings = { load: 0, calls: [] };
  const report = await createReport(options, counts);
  const guard = createGuard(options);
  const select = createSelector(options.shard, journal);
  const performer = await createPerformer((error) => {
    if (hasEnded) throw error;
    stop(error);
  });
  let begun = 0;
  let hasSeenAll = false;
  let hasEnded = false;
  let firstFailure: { error: unknown } | undefined;
  /** Something other than a failed row that ended the run. */
  let fatal: { error: unknown } | undefined;
  /** What `admit` found out about the job that runs next. */
  let admitted: { ticket?: Ticket; loadError?: unknown } = {};

  function stop(error: unknown): void {
    fatal ??= { error };
    scheduler.stop();
  }

  function admit(job: Job): boolean | Promise<boolean> {
    const selection = select(job);
    if (selection === "done") counts.skipped++;
    if (!isWanted(selection)) return false;
    admitted = { ticket: typeof selection === "object" ? selection : undefined };
    if (job.call instanceof UsageError) return true;
    divertStdout(divertsStdout(job.call, options));
    return performer.isPrepared(job.call) || load(job.call);
  }

  async function load(call: Call): Promise<true> {
    const start = performance.now();
    await guard
      .limitLoading(() => performer.prepare(call))
      .catch((error) => {
        if (!isGlob) throw error;
        admitted.loadError = error;
      });
    timings.load += performance.now() - start;
    return true;
  }

  function run({ call, row }: Job): Outcome | Promise<Outcome> {
    begun++;
    const { ticket, loadError } = admitted;
    if (call instanceof UsageError || loadError) return failed(loadError ?? call);
    const start = options.time ? performance.now() : 0;
    const succeeded = (rendered: Rendered): Outcome => {
      if (options.time) timings.calls.push(performance.now() - start);
      counts.succeeded++;
      if (ticket) orStop(() => journal?.record(ticket, call, row));
      return { kind: "succeeded", rendered };
    };
    try {
      const listens = takesSignal(call);
      const result =
        listens || options.timeout !== undefined || options.retry !== undefined
          ? guard.run({ attempt: (signal) => performer.perform(call, signal), listens, label: `row ${row}` })
          : performer.perform(call, undefined);
      return result instanceof Promise ? result.then(succeeded, failed) : succeeded(result);
    } catch (error) {
      return failed(error);
    }
  }

  function failed(error: unknown): Outcome {
    if (error instanceof Interrupted || error instanceof OutputClosed) {
      stop(error);
      return { kind: "unfinished" };
    }
    counts.failed++;
    firstFailure ??= { error };
    if (!options.keepGoing) scheduler.stop();
    return { kind: "failed", error };
  }

  function orStop(action: () => void): void {
    try {
      action();
    } catch (error) {
      stop(error);
    }
  }

  const scheduler = schedule<Job, Outcome>({
    items: jobs.read(),
    concurrency: (options.concurrency ?? 1) * (options.threads ?? 1),
    admit,
    run,
    sizeOf: (outcome) => (outcome.kind === "succeeded" ? (outcome.rendered?.length ?? 0) : 0),
    deliver: (job, outcome) => orStop(() => report.row(job, outcome)),
  });

  /** Says what there is to say, and gives the error that the run ends with, if any. */
  function conclude(isFatalShown: boolean): BatchFailed | undefined {
    hasEnded = true;
    progress.stop();
    orStop(report.flush);
    const isComplete = (hasSeenAll ? begun : total) === counts.succeeded + counts.failed;
    if (fatal?.error instanceof OutputClosed && !firstFailure)
      return isComplete ? undefined : new BatchFailed("", { cause: fatal.error });
    if (fatal?.error instanceof OutputClosed) fatal = undefined;
    if (fatal && !isFatalShown && !(fatal.error instanceof Interrupted))
      writeErr(`error: ${describeFailure(fatal.error)}\n`);
    if (options.time) reportTimings(timings);
    report.summary(isComplete ? undefined : (fatal ?? firstFailure));
    const cause = fatal ?? (firstFailure?.error instanceof LoadError ? firstFailure : undefined);
    return cause || firstFailure ? new BatchFailed("", cause && { cause: cause.error }) : undefined;
  }

  /** The script called `process.exit`, or callfn is ending the process over a call that won't. */
  function onExit(status: number): Error | undefined {
    const reason = reasonForEnding();
    // With a journal, even the last call is undone if its success was never recorded.
    const isLastCall =
      !reason && !journal && status === 0 && total === begun && counts.succeeded + counts.failed === begun - 1;
    if (isLastCall) counts.succeeded++;
    else
      fatal = { error: reason ?? new RunError(`the script called process.exit(${status}) before all rows were done`) };
    scheduler.abandon();
    const failure = conclude(reason !== undefined);
    return status === 0 ? failure : undefined;
  }

  const progress = showProgress(counts);
  const restoreSignals = onInterrupt((reason) => {
    writeErr(
      `${reason.message}: no new call will start. Waiting for those in flight; interrupt again to quit at once\n`,
    );
    stop(reason);
    guard.interrupt(reason);
    return reason.signal === "SIGTERM" ? SIGTERM_PATIENCE_MS : undefined;
  });
  exitChecks.add(onExit);
  hasSeenAll = await scheduler.run().catch((error) => {
    stop(error);
    return false;
  });
  exitChecks.delete(onExit);
  restoreSignals();
  jobs.close();

  if (begun === 0 && (fatal?.error instanceof UsageError || fatal?.error instanceof LoadError)) {
    progress.stop();
    throw fatal.error;
  }
  const failure = conclude(false);
  performer.awaitPendingWork?.();
  guard.limitPendingWork();
  if (failure) throw failure;
}
