import type { Options } from "../model/options.ts";
import { warn } from "../output/errors/warnings.ts";
import type { Faults } from "./faults.ts";
import { unlessStalled } from "./stalls.ts";

export const LONGEST_WAIT_MS = 10_000;
/** Some promises stay pending for good, as the loser of a race with a timer does. */
const SILENCE_MS = 1000;
const POLL_MS = 5;
/** Taken now, in case the script installs fake timers. */
const { setTimeout } = globalThis;

/** On each promise that a call's work made: whether it still waits for another. */
const WAITS = Symbol("callfn.waits");
type Marked = { [WAITS]?: boolean };

/** The places of what all threads share: how long a silence to bear, and whether one of them has warned. */
const [SILENCE, HAS_WARNED] = [0, 1];
const SHARED = "callfn.unawaited";

export type Unawaited = ReturnType<typeof followUnawaited>;

/**
 * Follows the work that calls start and don't await, by counting their promises that wait for another one: each `await`
 * and each `then` makes such a promise. Bare promises, timers and sockets won't do, since pools keep those for good.
 */
export function followUnawaited(faults: Faults, stalls: Set<() => void>) {
  const { getEnvironmentData, isMainThread, setEnvironmentData } = process.getBuiltinModule("node:worker_threads");
  const shared = (getEnvironmentData(SHARED) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(8));
  setEnvironmentData(SHARED, shared);
  let pending = 0;
  let haveCallsEnded = false;
  let hasAnyFinished = false;
  let stop: (() => void) | undefined;

  // Not before: every promise is slower from then on, and this thread may make no call.
  faults.beforeNextAttempt(() => {
    const { executionAsyncResource } = process.getBuiltinModule("node:async_hooks");
    faults.markWork();
    loadWebTypesApart(faults);
    stop = process.getBuiltinModule("node:v8").promiseHooks.createHook({
      init(promise, parent) {
        // After the calls, only what carries on from their promises counts, and not the next tick of an interval.
        if (haveCallsEnded ? !(WAITS in executionAsyncResource()) : !faults.isAttemptsWork()) return;
        (promise as Marked)[WAITS] = parent !== undefined;
        if (parent !== undefined) pending++;
      },
      settled(promise) {
        if (!(promise as Marked)[WAITS]) return;
        (promise as Marked)[WAITS] = false;
        pending--;
        hasAnyFinished = true;
      },
    }) as () => void;
  });

  /** False once nothing else keeps the process alive, and so nothing could finish. */
  const pause = () =>
    unlessStalled(stalls, new Promise((resolve) => setTimeout(resolve, POLL_MS, true).unref()), Error).catch(
      () => false,
    );

  function warnOnce(): void {
    if (Atomics.exchange(shared, HAS_WARNED, 1) === 1) return;
    warn(
      "a call ended with work still running, as forEach(async …) or a missing await leaves it. Await that work: the call counts as done without it, so a journal can't vouch for it",
    );
  }

  return {
    /** The main thread decides for all. Under `exit` none waits, and one that is waiting gives up. */
    limitBy({ exit, timeout = Number.POSITIVE_INFINITY }: Options): void {
      // A promise that is pending for good must not use up the time that --timeout gives pending work.
      if (isMainThread) Atomics.store(shared, SILENCE, exit ? 0 : Math.min(SILENCE_MS, timeout / 2));
    },

    /** Once the calls have ended, waits for as long as their work keeps finishing. */
    async wait(): Promise<void> {
      haveCallsEnded = true;
      hasAnyFinished = false;
      const start = performance.now();
      let lastHeard = start;
      let canGoOn = true;
      for (let now = start; canGoOn && pending > 0; now = performance.now()) {
        if (now - lastHeard >= Atomics.load(shared, SILENCE) || now - start >= LONGEST_WAIT_MS) break;
        canGoOn = (await pause()) === true;
        if (!hasAnyFinished) continue;
        hasAnyFinished = false;
        warnOnce();
        lastHeard = performance.now();
      }
      stop?.();
    },
  };
}

/** Node 20 begins to compile its HTTP parser when one of these is first named, which is no work of the call's. */
function loadWebTypesApart(faults: Faults): void {
  for (const name of ["Request", "Response", "Headers", "FormData"]) {
    const { get } = Object.getOwnPropertyDescriptor(globalThis, name) ?? {};
    if (get) Object.defineProperty(globalThis, name, { get: () => faults.runApart(() => get.call(globalThis)) });
  }
}
