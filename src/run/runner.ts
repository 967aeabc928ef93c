import type { Caller } from "../call/attempt.ts";
import type { Limits } from "../call/limits.ts";
import type { Verdict } from "../call/verdict.ts";
import type { Doing } from "../cli/ask/confirm.ts";
import { type Call, takesSignal } from "../model/call.ts";
import { isStopped, LoadError, ScriptExited } from "../model/errors.ts";
import type { Row, RowName, Rows, Source } from "../model/row.ts";
import type { Queue } from "../record/queue/queue.ts";
import type { Context } from "./context.ts";
import { schedule } from "./scheduler.ts";
import type { Report, Tally } from "./tally.ts";

/** A run that has been checked as far as it can be, and has changed nothing yet. */
export interface Plan {
  source: Source;
  /** The source's rows, less those that are someone else's or done already. */
  rows: Rows;
  tally: Tally;
  /** Present if a function that will be called has `@confirm`. */
  toConfirm: Doing | undefined;
  begin(): Promise<{
    caller: Caller;
    report: Report;
    /** Keeps a verdict beyond this process. It throws if it can't. */
    keep?(row: Row, verdict: Verdict): void;
    queue?: Queue;
  }>;
}

const sizeOf = ({ parts }: Row) => parts?.length ?? 1;

/** The one runner: takes each row to its verdict, and each verdict to the journal and the report. */
export async function runCalls({ source, rows, tally, begin }: Plan, context: Context): Promise<void> {
  const { options, lifetime } = context;
  const hasAround = context.setupFile()?.providers.some(({ name }) => name === "around") ?? false;
  const { caller, report, keep, queue } = await begin();
  const { interrupts } = lifetime;
  const isLimited = options.timeout !== undefined || options.retry !== undefined || hasAround;
  const clock = () => (tally.timings ? performance.now() : 0);
  const pace = queue?.pace ?? (options.rate && (await import("./batch/pace.ts")).createPace(options.rate));
  const halted = pace && new AbortController();
  let failuresLeft = options.maxFailures ?? Number.POSITIVE_INFINITY;
  let limits: Limits | undefined;
  /** The row that is still running, and over which the process ends. */
  let overran: RowName | undefined;

  function stop(error: unknown): void {
    tally.stoppedBy ??= { error };
    halt();
  }

  /** No new call starts. Those in flight end, retries and all. */
  function halt(): void {
    halted?.abort();
    scheduler.stop();
    queue?.halt();
  }

  const needsLimits = (call: Call) => isLimited || takesSignal(call);

  function prepare(row: Row): Promise<Row> | undefined {
    const { call } = row;
    const isReady = call instanceof Error || (caller.isPrepared(call) && (limits || !needsLimits(call)));
    const loading = isReady ? undefined : load(row, call as Call);
    if (!pace || !halted || call instanceof Error) return loading;
    return Promise.resolve(loading ?? row).then((ready) => pace(halted.signal).then(() => ready));
  }

  async function load(row: Row, call: Call): Promise<Row> {
    if (needsLimits(call)) {
      const onOverrun = (late: RowName) => {
        overran = late;
      };
      const { createLimits } = await import("../call/limits.ts");
      limits ??= createLimits({ caller, lifetime, options, mayRetry: report.mayRetry, hasAround, pace, onOverrun });
    }
    const start = clock();
    try {
      await (limits ?? caller).prepare(call);
      return row;
    } catch (error) {
      // Each row of a glob has a module of its own, so one that fails to load fails that row alone.
      if (source.kind === "glob" && error instanceof LoadError) return { ...row, call: error };
      throw error;
    } finally {
      if (tally.timings) tally.timings.load += clock() - start;
    }
  }

  function run(row: Row): Verdict | Promise<Verdict> {
    const { call } = row;
    tally.started += sizeOf(row);
    queue?.begin(row);
    if (call instanceof Error) return count(row, { kind: "failed", error: call, next: "stop" });
    if (takesSignal(call)) for (const signal of ["SIGINT", "SIGTERM"] as const) interrupts.watch(signal);
    const start = clock();
    const verdict = limits && needsLimits(call) ? limits.call(call, row) : caller.attempt(call, row, undefined);
    return verdict instanceof Promise ? verdict.then((given) => count(row, given, start)) : count(row, verdict, start);
  }

  /** Acts on a verdict as soon as it is given, which may be long before its turn to be printed. */
  function count(row: Row, verdict: Verdict, start?: number): Verdict | Promise<Verdict> {
    if (verdict.kind !== "done" && (verdict.next === "quit" || lifetime.isExiting)) return quitOver(row, verdict);
    if (start !== undefined) tally.timings?.calls.push(clock() - start);
    try {
      keep?.(row, verdict);
    } catch (error) {
      stop(error);
    }
    if (verdict.kind === "done") {
      tally.done += sizeOf(row);
      if (verdict.printError) fail(verdict.printError, true);
      return verdict;
    }
    const { kind, error, next, status } = verdict;
    if (status) lifetime.keepStatus(status);
    if (isStopped(error)) stop(error);
    else {
      tally[kind] += sizeOf(row);
      fail(error, next !== "go on");
    }
    return verdict;
  }

  /** The row keeps its place among those in flight, until the process has ended. */
  function quitOver(row: Row, { kind, error }: Verdict & { error: unknown }): Promise<never> {
    if (kind === "failed" && !lifetime.isExiting) overran = row;
    lifetime.cutShort(kind === "failed" ? error : (tally.stoppedBy?.error ?? error));
    return new Promise(() => {});
  }

  function fail(error: unknown, stopsRun: boolean): void {
    tally.firstFailure ??= { error };
    const goesOn = !stopsRun || options.keepGoing || options.maxFailures !== undefined;
    if (--failuresLeft === 0 || !goesOn) halt();
  }

  function deliver(row: Row, verdict: Verdict, isShown = false): void {
    try {
      if (limits?.whilePaused) limits.whilePaused(() => report.row(row, verdict, isShown));
      else report.row(row, verdict, isShown);
    } catch (error) {
      stop(error);
    }
  }

  const scheduler = schedule<Row, Verdict>({
    items: rows,
    concurrency: (options.concurrency ?? 1) * (options.threads ?? 1),
    isUnordered: options.queue !== undefined,
    prepare,
    run,
    sizeOf: ({ output }) => (output as { length?: number } | undefined)?.length ?? 0,
    deliver,
  });

  lifetime.run = {
    stop,
    abort(reason) {
      limits?.interrupt(reason, true);
      if (overran) keep?.(overran as Row, { kind: "failed", error: reason, next: "quit" });
    },
    abandon(reason, status) {
      tally.stoppedBy = { error: reason ?? new ScriptExited(status), isShown: reason !== undefined };
      const culprit = reason === undefined ? lifetime.faults.running() : overran;
      queue?.abandon(culprit as Row | undefined, tally.stoppedBy.error);
      scheduler.abandon((row) => {
        if (row !== overran) return;
        tally.failed += sizeOf(row);
        deliver(row, { kind: "failed", error: reason, next: "quit" }, true);
      });
      return report.end()?.error;
    },
  };

  const { listener } = interrupts;
  let patience: NodeJS.Timeout | undefined;
  interrupts.listener = (reason) => {
    const ms = report.interrupted(reason);
    if (ms !== undefined) patience = setTimeout(() => lifetime.cutShort(reason), ms);
    stop(reason);
    limits?.interrupt(reason);
  };

  try {
    if (await scheduler.run()) tally.total = tally.started;
  } catch (error) {
    stop(error);
  }
  if (queue && !lifetime.isExiting) await queue.close().catch(stop);
  // The process is being cut short, and will say how the run stands.
  if (lifetime.isExiting) return;
  lifetime.run = undefined;
  interrupts.listener = listener;
  clearTimeout(patience);
  source.close?.();
  const failure = report.end();
  limits?.limitPendingWork();
  if (failure) throw failure.error;
}
