import { type Call, takesSignal } from "../model/call.ts";
import { RunError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { RowName } from "../model/row.ts";
import { isThenable } from "../model/values.ts";
import { type Renderer, written } from "../output/results/printer.ts";
import { printFor } from "../output/streams/script-output.ts";
import { writeErr } from "../output/streams/streams.ts";
import type { Fault, Trace } from "../process/faults.ts";
import { GRACE_MS } from "../process/interrupts.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { atNextTurn } from "../process/turns.ts";
import { drain, needsDraining } from "./drain.ts";
import type { Invoker } from "./invoke.ts";
import type { Subscription } from "./observable.ts";
import { kindOf, type ResultKind } from "./result-kind.ts";
import type { Around } from "./setup/around.ts";
import type { Scope } from "./setup/scope.ts";
import { adviceOnUnrun, UnrunWork } from "./unrun.ts";
import { judge, type Outcome, type Verdict } from "./verdict.ts";

/** Makes attempts at calls, in this thread or in others. */
export interface Caller {
  isPrepared(call: Call): boolean;
  /** Loads what a call needs. */
  prepare(call: Call): Promise<void>;
  /** Never throws or rejects. A function that sets no work going gets its verdict at once. */
  attempt(call: Call, row: RowName, limit: Limit | undefined): Verdict | Promise<Verdict>;
  /** Unsubscribes from the Observables in flight, which might never end by themselves. */
  interrupt(reason: unknown): void;
}

/** What can stop an attempt. */
export interface Limit {
  signal: AbortSignal;
  /** Hears that the result is being read item by item, so that the signal will close it. */
  onClosable(): void;
  /** Hears what the function threw some turns before its verdict, in which other attempts could start. */
  onThrow?(error: unknown): void;
}

interface Calling {
  invoker: Invoker;
  renderer: Renderer;
  lifetime: Lifetime;
  options: Options;
  /** Hears that a function is in flight beyond this turn of the event loop. */
  onAsync?(): void;
  /** For a thread, whose warnings the main thread gives, once for all. */
  onWarning?(message: string): void;
}

const NEVER_SETTLES = "the function returned a promise that can never settle: nothing is left that could resolve it";
const RETURNED_FUNCTION =
  "the result is a function, which callfn doesn't call, and the call counts as done. If the work is in that function, let unwrap in callfn.setup.ts call it";

/** The one way in which a function is called: for a single call or a row, in the main thread or a worker. */
export function createCaller(calling: Calling): Caller {
  const { invoker, renderer, lifetime, options, onAsync, onWarning } = calling;
  const { faults, stalls, interrupts } = lifetime;
  const subscriptions = new Set<Subscription>();
  let interrupted: { reason: unknown } | undefined;
  let hasWarned = false;
  const wantsTruth = options.exitStatus === true;

  function attempt(call: Call, row: RowName, limit: Limit | undefined): Verdict | Promise<Verdict> {
    const signal = limit?.signal;
    printFor(call, options);
    const trace = faults.begin(row);
    const outcome = faults.run(trace, () =>
      invoker.around ? wrapped(invoker.around, call, trace, limit) : start(call, trace, limit),
    );
    if (!(outcome instanceof Promise) && !trace.mayHaveWork && !signal) {
      faults.end(trace);
      return judgeNow(call, outcome, trace, signal);
    }
    return new Promise((resolve) => {
      const conclude = (ended: Outcome) => {
        if (ended.kind === "threw") limit?.onThrow?.(ended.error);
        onceSurfaced(signal, () => {
          faults.end(trace);
          resolve(judgeNow(call, ended, trace, signal));
        });
      };
      if (outcome instanceof Promise) void outcome.then(conclude);
      else conclude(outcome);
    });
  }

  /** The rejections that it has left must surface first, and a timeout that is overdue must fire. */
  function onceSurfaced(signal: AbortSignal | undefined, then: () => void): void {
    const proceed = () => {
      faults.takeStatus();
      then();
    };
    atNextTurn(signal ? () => atNextTurn(proceed) : proceed);
  }

  function judgeNow(call: Call, outcome: Outcome, trace: Trace, signal: AbortSignal | undefined): Verdict {
    try {
      return judge({ call, outcome, trace, signal, wantsTruth });
    } catch (error) {
      // A getter of the result's may throw when it is asked whether it is `ok`.
      return judge({ call, outcome: { kind: "threw", error }, trace, signal, wantsTruth });
    }
  }

  function wrapped(around: Around, call: Call, trace: Trace, limit: Limit | undefined): Promise<Outcome> {
    const signal = limit?.signal;
    onAsync?.();
    async function run(scope: Scope): Promise<Outcome> {
      await invoker.provide(call, scope);
      signal?.throwIfAborted();
      return start(call, trace, limit, scope);
    }
    const judgeLater = (outcome: Outcome) =>
      new Promise<Verdict>((resolve) => onceSurfaced(signal, () => resolve(judgeNow(call, outcome, trace, signal))));
    return around({ call, row: trace.row, run, judge: judgeLater });
  }

  function start(call: Call, trace: Trace, limit: Limit | undefined, scope?: Scope): Outcome | Promise<Outcome> {
    try {
      const result = invoker.invoke(call, limit?.signal, scope);
      const kind = Object(result) === result && isThenable(result) ? undefined : kindOf(result);
      if (kind && !needsDraining(kind)) return returned(result, kind, result);
      onAsync?.();
      return inFlight(call, result, trace, limit, scope);
    } catch (error) {
      return { kind: "threw", error };
    }
  }

  function inFlight(call: Call, result: unknown, trace: Trace, limit: Limit | undefined, scope?: Scope) {
    const signal = limit?.signal;
    let isClosable = false;
    function onClosable(): void {
      isClosable = true;
      limit?.onClosable();
    }
    const grace = () => (isClosable || takesSignal(call) ? GRACE_MS : 0);
    return unlessCutOff(awaited(result, signal, onClosable), trace, scope && signal, grace);
  }

  async function awaited(result: unknown, signal: AbortSignal | undefined, onClosable: () => void): Promise<Outcome> {
    try {
      // An Observable may emit within a turn of being returned, so it isn't awaited for nothing.
      const given = isThenable(result) ? await result : result;
      const kind = kindOf(given);
      if (!needsDraining(kind)) return returned(given, kind, given);
      const { value, shown } = await drain(given, kind, { renderer, signal, onClosable, hold });
      return returned(value, kindOf(value), shown);
    } catch (error) {
      return { kind: "threw", error };
    }
  }

  function hold(subscription: Subscription): () => void {
    interrupts.watch("SIGINT");
    interrupts.watch("SIGTERM");
    subscriptions.add(subscription);
    if (interrupted) subscription.cancel(interrupted.reason);
    return () => subscriptions.delete(subscription);
  }

  /** Rendered at once, since a result may wait its turn while later calls change the value. */
  function returned(value: unknown, kind: ResultKind, shown: unknown): Outcome {
    const advice = kind === "value" ? undefined : adviceOnUnrun(value, kind);
    if (advice) return { kind: "threw", error: new UnrunWork(`the result is ${advice}`) };
    if (kind === "function" && !hasWarned) {
      hasWarned = true;
      if (onWarning) onWarning(RETURNED_FUNCTION);
      else writeErr(`warning: ${RETURNED_FUNCTION}\n`);
    }
    try {
      return { kind: "returned", value, output: written(() => renderer.render(shown), onWarning) };
    } catch (error) {
      return { kind: "returned", value, printError: error as Error };
    }
  }

  /** An error that would have ended the process may be what the function is waiting on, so it isn't awaited for long.
   * Nor is it once `signal` has fired, within an `around` that must then roll back. */
  function unlessCutOff(
    outcome: Promise<Outcome>,
    trace: Trace,
    signal: AbortSignal | undefined,
    grace: () => number,
  ): Promise<Outcome> {
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const giveUp = () => end({ kind: "threw", error: new RunError(NEVER_SETTLES) });
      function end(ended: Outcome): void {
        stalls.delete(giveUp);
        clearTimeout(timer);
        trace.onUncaught = undefined;
        resolve(ended);
      }
      function onUncaught(fault: Fault): void {
        const error = new RunError("it was still running after an error that nothing caught");
        timer ??= setTimeout(end, fault.kind === "exception" ? 0 : GRACE_MS, { kind: "cut off", error } as const);
      }
      stalls.add(giveUp);
      // V8 puts a function that is assigned with `=` among the long-lived objects, and the whole row would stay with it.
      Object.assign(trace, { onUncaught });
      signal?.addEventListener("abort", () => {
        if (stalls.has(giveUp)) timer ??= setTimeout(end, grace(), { kind: "cut off", error: signal.reason } as const);
      });
      void outcome.then(end);
    });
  }

  return {
    isPrepared: invoker.isPrepared,
    prepare(call) {
      printFor(call, options);
      return invoker.prepare(call);
    },
    attempt,
    interrupt(reason) {
      interrupted = { reason };
      for (const subscription of subscriptions) subscription.cancel(reason);
    },
  };
}
