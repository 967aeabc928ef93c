import { type Counts, showProgress } from "../batch/progress.ts";
import { createReport, type Outcome } from "../batch/report.ts";
import { schedule } from "../batch/scheduler.ts";
import { type Calling, jobRunner } from "../call/attempt.ts";
import { createGuard } from "../call/limits.ts";
import { BatchFailed, Interrupted, LoadError, OutputClosed, RunError, UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Job, Jobs } from "../model/row.ts";
import { describeFailure } from "../output/failures.ts";
import type { Performer } from "../output/row-results.ts";
import { writeErr } from "../output/streams.ts";
import { reportTimings } from "../output/timing.ts";
import { onInterrupt } from "../process/interrupts.ts";
import { exitChecks, reasonForEnding } from "../process/lifetime.ts";

export interface Batch extends Pick<Calling, "journal" | "isGlob"> {
  jobs: Jobs;
  /** How many calls there are to make, if the input could be counted. */
  total: number | undefined;
  /** `onStrayError` hears of an error in a worker thread that belongs to no call. */
  createPerformer(onStrayError: (error: unknown) => void): Promise<Performer>;
}

/** A supervisor that sends SIGTERM won't wait for ever. At a terminal, the user decides with a second Ctrl-C. */
const SIGTERM_PATIENCE_MS = 10_000;

/** Runs a batch that has been checked as far as it can be, and decides how it ends. Throws unless every call succeeds. */
export async function runBatch(
  { jobs, total, journal, isGlob, createPerformer }: Batch,
  options: Options,
): Promise<void> {
  const counts: Counts = { succeeded: 0, failed: 0, skipped: 0, total };
  const report = await createReport(options, counts);
  const guard = createGuard(options);
  let hasSeenAll = false;
  let hasEnded = false;
  let firstFailure: { error: unknown } | undefined;
  /** Something other than a failed row that ended the run. */
  let fatal: { error: unknown } | undefined;

  function stop(error: unknown): void {
    if (hasEnded) throw error;
    fatal ??= { error };
    scheduler.stop();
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

  function deliver(job: Job, outcome: Outcome): void {
    try {
      report.row(job, outcome);
    } catch (error) {
      stop(error);
    }
  }

  /** Says what there is to say, and gives the error that the run ends with, if any. */
  function conclude(isFatalShown: boolean): BatchFailed | undefined {
    hasEnded = true;
    progress.stop();
    process.exitCode ||= state.exitCode;
    try {
      report.flush();
    } catch (error) {
      fatal ??= { error };
    }
    const isComplete = (hasSeenAll ? state.begun : total) === counts.succeeded + counts.failed;
    if (fatal?.error instanceof OutputClosed) {
      if (!firstFailure) return isComplete ? undefined : new BatchFailed("", { cause: fatal.error });
      fatal = undefined;
    }
    if (fatal && !isFatalShown && !(fatal.error instanceof Interrupted))
      writeErr(`error: ${describeFailure(fatal.error)}\n`);
    if (options.time) reportTimings(state.timings);
    report.summary(isComplete ? undefined : (fatal ?? firstFailure));
    const cause = fatal ?? (firstFailure?.error instanceof LoadError ? firstFailure : undefined);
    return cause || firstFailure ? new BatchFailed("", cause && { cause: cause.error }) : undefined;
  }

  /** The script called `process.exit`, or callfn is ending the process over a call that won't end. */
  function onExit(status: number): Error | undefined {
    const reason = reasonForEnding();
    const { begun, overran } = state;
    // With a journal, even the last call is undone if its success was never recorded.
    const isLastCall =
      !reason && !journal && status === 0 && total === begun && counts.succeeded + counts.failed === begun - 1;
    if (isLastCall) counts.succeeded++;
    else
      fatal = { error: reason ?? new RunError(`the script called process.exit(${status}) before all rows were done`) };
    if (overran) counts.failed++;
    scheduler.abandon(overran && [overran, { kind: "failed", error: reason, isShown: true }]);
    const failure = conclude(reason !== undefined);
    return status === 0 ? failure : undefined;
  }

  const performer = await createPerformer(stop);
  const interrupts = onInterrupt((reason) => {
    writeErr(
      `${reason.message}: no new call will start. Waiting for those in flight; interrupt again to quit at once\n`,
    );
    stop(reason);
    guard.interrupt(reason);
    return reason.signal === "SIGTERM" ? SIGTERM_PATIENCE_MS : undefined;
  });
  // Synchronous calls leave nothing in flight to wait for, and SIGTERM must be able to end one that spins.
  const onAsync = () => interrupts.watch("SIGTERM");
  const { admit, run, state } = jobRunner(
    { performer, guard, journal, counts, isGlob, failed, stop, onAsync },
    options,
  );
  const scheduler = schedule<Job, Outcome>({
    items: jobs.read(),
    concurrency: (options.concurrency ?? 1) * (options.threads ?? 1),
    admit,
    run,
    sizeOf: (outcome) => (outcome.kind === "succeeded" ? (outcome.rendered?.length ?? 0) : 0),
    deliver,
  });

  const progress = showProgress(counts);
  interrupts.watch("SIGINT");
  exitChecks.add(onExit);
  try {
    hasSeenAll = await scheduler.run();
  } catch (error) {
    stop(error);
  }
  exitChecks.delete(onExit);
  interrupts.restore();
  jobs.close();

  if (state.begun === 0 && (fatal?.error instanceof UsageError || fatal?.error instanceof LoadError)) {
    progress.stop();
    throw fatal.error;
  }
  const failure = conclude(false);
  performer.awaitPendingWork?.();
  guard.limitPendingWork();
  if (failure) throw failure;
}
