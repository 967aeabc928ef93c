import type { Verdict } from "../call/verdict.ts";
import { ScriptExited } from "../model/errors.ts";
import type { Row } from "../model/row.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { type Calls, createCalls } from "./calls.ts";
import type { Context } from "./context.ts";
import type { Run } from "./plan.ts";
import { type Scheduler, schedule, type Work } from "./scheduler.ts";

/** The one runner: takes each row to its verdict, and each verdict to the report and the keeper. */
export async function runCalls(run: Run, context: Context): Promise<void> {
  const { source, tally, report, keeper } = run;
  const { lifetime } = context;
  const calls = await createCalls(run, context);
  const scheduler = schedule(stepsOfRow(run, calls, context));
  tally.onHalt(scheduler.stop);

  const stopListening = listenToProcess(run, calls, scheduler, lifetime);
  try {
    if (await scheduler.run()) tally.seeLastRow();
  } catch (error) {
    tally.stop(error);
  }
  try {
    if (!lifetime.isExiting) await keeper?.close();
  } catch (error) {
    tally.stop(error);
  }
  // The process is being cut short, and will say how the run stands.
  if (lifetime.isExiting) return;
  stopListening();

  source.close?.();
  const failure = report.end();
  calls.limits()?.limitPendingWork();
  if (failure) throw failure.error;
}

/** What happens to each row, in this order. */
function stepsOfRow(run: Run, calls: Calls, { options, lifetime }: Context): Work<Row, Verdict> {
  const { rows, tally, report, keeper, onEnded } = run;
  const stop = (error: unknown) => tally.stop(error);

  function call(row: Row): Verdict | Promise<Verdict> {
    tally.begin(row);
    keeper?.sharing?.begin(row);
    const verdict = calls.make(row);
    return verdict instanceof Promise ? verdict.then((given) => count(row, given)) : count(row, verdict);
  }

  function count(row: Row, verdict: Verdict): Verdict | Promise<never> {
    if (verdict.kind !== "done" && (verdict.next === "quit" || lifetime.isExiting)) {
      if (verdict.kind === "failed" && !lifetime.isExiting) calls.overran = row;
      lifetime.cutShort(verdict.kind === "failed" ? verdict.error : (tally.stoppedBy?.error ?? verdict.error));
      // It keeps its place among those in flight, until the process has ended.
      return new Promise(() => {});
    }
    if (verdict.kind !== "done" && verdict.status) lifetime.keepStatus(verdict.status);
    tally.count(row, verdict);
    return verdict;
  }

  /** In the order of the input. If it is this row's turn, that is before it is kept: a rerun would never print it. */
  function deliver(row: Row, verdict: Verdict): void {
    const whilePaused = calls.limits()?.whilePaused;
    try {
      if (whilePaused) whilePaused(() => report.row(row, verdict));
      else report.row(row, verdict);
    } catch (error) {
      stop(error);
    }
  }

  function keep(row: Row, verdict: Verdict): void | Promise<void> {
    onEnded?.(row);
    try {
      return keeper?.keep(row, verdict)?.catch(stop);
    } catch (error) {
      stop(error);
    }
  }

  return {
    items: rows,
    concurrency: (options.concurrency ?? 1) * (options.threads ?? 1),
    isUnordered: keeper?.sharing !== undefined,
    prepare: calls.prepare,
    run: call,
    sizeOf: ({ output }) => (output as { length?: number } | undefined)?.length ?? 0,
    deliver,
    keep,
  };
}

/** Lets an interrupt, a stray error or the end of the process stop the run. The result undoes that. */
function listenToProcess(
  { caller, tally, report, keeper }: Run,
  calls: Calls,
  scheduler: Scheduler<Row>,
  lifetime: Lifetime,
) {
  let isBlamed = false;
  /** The row that ends the process has failed, or it would end each process that took it over. */
  function blame(row: Row | undefined, error: unknown): void {
    if (!row || isBlamed) return;
    isBlamed = true;
    keeper?.keep(row, { kind: "failed", error, next: "quit" })?.catch(() => {});
  }

  lifetime.run = {
    stop: (error) => tally.stop(error),
    abort(reason) {
      calls.limits()?.interrupt(reason, true);
      blame(calls.overran, reason);
    },
    abandon(reason, status) {
      const error = reason ?? new ScriptExited(status);
      tally.abandon(error, reason !== undefined);
      blame(reason === undefined ? (lifetime.faults.running() as Row | undefined) : calls.overran, error);
      scheduler.abandon((row) => {
        if (row !== calls.overran) return;
        const verdict = { kind: "failed", error, next: "quit" } as const;
        tally.count(row, verdict);
        try {
          report.row(row, verdict, true);
        } catch {
          // The process is ending over another error already.
        }
      });
      keeper?.closeNow(error);
      return report.end()?.error;
    },
  };

  const { interrupts } = lifetime;
  const { listener } = interrupts;
  let patience: NodeJS.Timeout | undefined;
  interrupts.listener = (reason) => {
    const ms = report.interrupted(reason);
    if (ms !== undefined) patience = setTimeout(() => lifetime.cutShort(reason), ms);
    tally.stop(reason);
    (calls.limits() ?? caller).interrupt(reason);
  };

  return () => {
    lifetime.run = undefined;
    interrupts.listener = listener;
    clearTimeout(patience);
  };
}
