import type { Limits } from "../call/limits.ts";
import type { Verdict } from "../call/verdict.ts";
import { type Call, takesSignal } from "../model/call.ts";
import { LoadError } from "../model/errors.ts";
import type { Row } from "../model/row.ts";
import type { Context } from "./context.ts";
import type { Run } from "./plan.ts";

export type Calls = Awaited<ReturnType<typeof createCalls>>;

/** Takes one row to its verdict: loads what it needs, waits for its turn, and makes its attempts. */
export async function createCalls({ source, caller, tally, report, keeper, onEnded }: Run, context: Context) {
  const { options, lifetime } = context;
  const { timings } = tally;
  const hasAround = context.setupFile()?.providers.some(({ name }) => name === "around") ?? false;
  const isLimited = options.timeout !== undefined || options.retry !== undefined || hasAround;
  const needsLimits = (call: Call) => isLimited || takesSignal(call);
  const pace = keeper?.sharing?.pace ?? (options.rate && (await import("./batch/pace.ts")).createPace(options.rate));
  const halted = pace || options.retry ? new AbortController() : undefined;
  tally.onHalt(() => halted?.abort());
  let limits: Limits | undefined;

  /** Nothing if the row can be called at once, and otherwise a promise of the row to call, if it still needs to be. */
  function prepare(row: Row): Promise<Row | undefined> | undefined {
    const readying = getReady(row);
    if (!keeper?.admit) return readying;
    return readying ? readying.then((ready) => admit(ready) ?? ready) : admit(row);
  }

  /** A keeper that has lost its server holds the call back, and may then find that another run has made it. */
  function admit(row: Row): Promise<Row | undefined> | undefined {
    const rows = row.parts ?? [row];
    return keeper?.admit?.(rows)?.then((left) => {
      if (left.length === rows.length) return row;
      tally.skip(rows.length - left.length);
      for (const done of rows) if (!left.includes(done)) onEnded?.(done);
      const [first] = left;
      return first && { ...first, call: source.callWith?.(left.map(({ item }) => item)) as Call, parts: left };
    });
  }

  function getReady(row: Row): Promise<Row> | undefined {
    const { call } = row;
    if (call instanceof Error) return undefined;
    const loading = caller.isPrepared(call) && (limits || !needsLimits(call)) ? undefined : load(row, call);
    if (!halted || !(pace || loading || limits?.hold.left())) return loading;
    return Promise.resolve(loading ?? row).then(async (ready) => {
      await (limits?.hold.turn ?? pace)?.(halted.signal);
      return ready;
    });
  }

  async function load(row: Row, call: Call): Promise<Row> {
    if (needsLimits(call)) {
      const onOverrun = (late: unknown) => {
        calls.overran = late as Row;
      };
      const { createLimits } = await import("../call/limits.ts");
      limits ??= createLimits({ caller, lifetime, options, mayRetry: report.mayRetry, hasAround, pace, onOverrun });
    }
    const start = timings ? performance.now() : 0;
    try {
      await (limits ?? caller).prepare(call);
      return row;
    } catch (error) {
      // Each row of a glob has a module of its own, so one that fails to load fails that row alone.
      if (source.kind === "glob" && error instanceof LoadError) return { ...row, call: error };
      throw error;
    } finally {
      if (timings) timings.load += performance.now() - start;
    }
  }

  /** Never throws or rejects. */
  function make(row: Row): Verdict | Promise<Verdict> {
    const { call } = row;
    if (call instanceof Error) return { kind: "failed", error: call, next: "stop" };
    if (takesSignal(call)) for (const signal of ["SIGINT", "SIGTERM"] as const) lifetime.interrupts.watch(signal);
    const start = timings ? performance.now() : 0;
    const verdict = limits && needsLimits(call) ? limits.call(call, row) : caller.attempt(call, row, undefined);
    if (!timings) return verdict;
    const stopClock = () => timings.calls.push(performance.now() - start);
    if (verdict instanceof Promise) return verdict.finally(stopClock);
    stopClock();
    return verdict;
  }

  const calls = {
    prepare,
    make,
    /** There once a call has a timeout, retries, a signal or an `around`. */
    limits: () => limits,
    /** The row that is still running, and over which the process ends. */
    overran: undefined as Row | undefined,
  };
  return calls;
}
