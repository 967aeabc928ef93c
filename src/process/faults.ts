import type { AsyncResource } from "node:async_hooks";
import type { RowName } from "../model/row.ts";

/** What code can do wrong beside its own result: set `process.exitCode`, or leave an error that nothing catches. */
export type Fault =
  | { kind: "status"; status: number }
  /** `isHandled` says that the script has a handler of its own for such errors, and so means to run on. */
  | { kind: "rejection" | "exception"; error: unknown; isHandled: boolean };

/** The faults of one attempt, from its start to its verdict. */
export interface Trace {
  row: RowName;
  /** The last `process.exitCode` that it set. */
  status: number;
  uncaught: Exclude<Fault, { kind: "status" }> | undefined;
  /** A fault that came while it was in flight, and that can't be traced to any call. */
  doubt: Fault | undefined;
  /** False only if it is known to have made no promise, timer or the like. */
  mayHaveWork: boolean;
  /** Hears of an error that would have ended the process. */
  onUncaught: ((fault: Fault) => void) | undefined;
  /** Its place among those in flight, until it ends. */
  index: number;
}

/** Hears of a fault that no call in flight answers for. `row` is the ended call that left it, if that is known. */
export type OnStray = (fault: Fault, row: RowName | undefined) => void;

const OWNER = Symbol("callfn.trace");
type Resource = { [OWNER]?: Trace };

export type Faults = ReturnType<typeof watchForFaults>;

/** Ties each fault to the attempt that caused it. Until `traceWork` is called, that is the one attempt in flight. */
export function watchForFaults(onStray: OnStray) {
  /** In no order. A Set would take longer to add to and delete from than a small function takes to run. */
  const inFlight: Trace[] = [];
  /** The attempt whose first, synchronous stretch is running. */
  let starting: Trace | undefined;
  /** These two are there once work is marked. */
  let runningResource: (() => object) | undefined;
  let noAttempt: AsyncResource | undefined;
  let isTracing = false;
  let beforeNext: (() => void) | undefined;

  const markOn = (resource = runningResource?.()) => (resource as Resource | undefined)?.[OWNER];
  const ownerOf = (resource?: object) => (isTracing ? markOn(resource) : inFlight[0]);

  /** From now on, each promise, timer and socket carries the attempt that made it. */
  function markWork(): void {
    if (runningResource) return;
    const { AsyncResource, createHook, executionAsyncResource } = process.getBuiltinModule("node:async_hooks");
    runningResource = executionAsyncResource;
    noAttempt = new AsyncResource("callfn");
    createHook({
      init(_id, _type, _trigger, resource) {
        if (starting) starting.mayHaveWork = true;
        (resource as Resource)[OWNER] = starting ?? markOn();
      },
      after: () => isTracing && takeStatus(),
    }).enable();
  }

  function blame(fault: Fault, owner: Trace | undefined): void {
    const isHarmless = fault.kind === "status" && fault.status === 0;
    const isInFlight = owner !== undefined && inFlight[owner.index] === owner;
    if (isInFlight && fault.kind === "status") owner.status = fault.status;
    else if (isInFlight && fault.kind !== "status") owner.uncaught ??= fault;
    if (isHarmless) return;
    if (!owner) for (const trace of inFlight) trace.doubt ??= fault;
    if (!isInFlight) onStray(fault, owner?.row);
    if (fault.kind === "status" || fault.isHandled) return;
    for (const trace of owner ? [owner] : [...inFlight]) trace.onUncaught?.(fault);
  }

  /** Nothing can intercept a write to `process.exitCode`, so it is read, and cleared, after each stretch of code. */
  function takeStatus(): void {
    if (process.exitCode === undefined || inFlight.length === 0) return;
    const status = Number(process.exitCode);
    process.exitCode = undefined;
    blame({ kind: "status", status }, starting ?? ownerOf());
  }

  const isHandled = (event: string) => process.listenerCount(event) > 1;
  process.on("unhandledRejection", (error, promise) =>
    blame({ kind: "rejection", error, isHandled: isHandled("unhandledRejection") }, ownerOf(promise)),
  );
  /** In a worker thread, Node 22.22 and 24.16 announce a timer's error twice, the second time outside the timer. */
  const justThrown = new Set<unknown>();
  process.on("uncaughtException", (error) => {
    const owner = ownerOf();
    if (!owner && justThrown.has(error)) return;
    justThrown.add(error);
    queueMicrotask(() => justThrown.clear());
    blame({ kind: "exception", error, isHandled: isHandled("uncaughtException") }, owner);
  });

  return {
    markWork,

    /** From now on, a fault is that of the attempt whose work it came from. A run of one attempt needn't ask. */
    traceWork(): void {
      markWork();
      isTracing = true;
    },

    beforeNextAttempt(action: () => void): void {
      beforeNext = action;
    },

    begin(row: RowName): Trace {
      beforeNext?.();
      beforeNext = undefined;
      if (inFlight.length === 0 && process.exitCode !== undefined) {
        // Set while no call was in flight: by a module's top level, or by work that an ended call left.
        const status = Number(process.exitCode);
        process.exitCode = undefined;
        blame({ kind: "status", status }, undefined);
      }
      const trace = {
        row,
        status: 0,
        uncaught: undefined,
        doubt: undefined,
        mayHaveWork: !isTracing,
        onUncaught: undefined,
        index: inFlight.length,
      };
      inFlight.push(trace);
      return trace;
    },

    /** Runs the start of an attempt, so that all the work which it sets going is its own. */
    run<Result>(trace: Trace, start: () => Result): Result {
      const outer = starting;
      starting = trace;
      try {
        return start();
      } finally {
        if (isTracing) takeStatus();
        starting = outer;
      }
    },

    /** Runs code that outlives the attempt which happens to need it first, so that its work is no attempt's. */
    runApart<Result>(start: () => Result): Result {
      const outer = starting;
      starting = undefined;
      try {
        return noAttempt ? noAttempt.runInAsyncScope(start) : start();
      } finally {
        starting = outer;
      }
    },

    /** Whether the code that is running carries on from an attempt, as far as work is marked. */
    isAttemptsWork: (): boolean => (starting ?? markOn()) !== undefined,

    /** The row whose code is running, if that is known. */
    running: (): RowName | undefined => (starting ?? ownerOf())?.row,

    /** Brings the traces up to date. With one attempt in flight, the status is read only now. */
    takeStatus,

    end(trace: Trace): void {
      const last = inFlight.pop() as Trace;
      if (last === trace) return;
      last.index = trace.index;
      inFlight[last.index] = last;
    },
  };
}
