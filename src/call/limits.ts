import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { BadInput, Interrupted, LoadError, OutputClosed, TimeoutError, UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { summarise } from "../output/failures.ts";
import { writeErr } from "../output/streams.ts";
import { duration, safeLine } from "../output/text.ts";
import { overrun, setDeadline } from "../process/deadlines.ts";
import { GRACE_MS } from "../process/interrupts.ts";

export interface Task<Result> {
  attempt(signal: AbortSignal): Result | Promise<Result>;
  /** Whether the function will hear the signal. One that won't has nothing to clean up. */
  listens: boolean;
  /** How messages name it: "the call", or "row 7". */
  label: string;
  /** False once another attempt would repeat output. */
  mayRetry?(): boolean;
  /** Hears that the task has outlived its time, just before the process ends. */
  onOverrun?(): void;
}

export type Guard = ReturnType<typeof createGuard>;

const BREATH_MS = 20;
const FIRST_BACKOFF_MS = 200;
const LONGEST_BACKOFF_MS = 10_000;
/** On top of the timeout, for compiling, which isn't the user's code's doing. */
const COMPILING_MS = 5000;

/** Runs calls under `--timeout` and `--retry`, with a signal that an interrupt fires too. */
export function createGuard({ timeout, retry = 0 }: Options) {
  const listening = new Set<AbortController>();
  const stopped = new AbortController();
  let lastBreath = 0;

  async function once<Result>({ attempt, listens, label, onOverrun }: Task<Result>): Promise<Result> {
    const controller = new AbortController();
    let cancelGrace: (() => void) | undefined;
    const giveUp = (ms: number) => {
      onOverrun?.();
      overrun(label, ms);
    };
    const expire = (ms: number) => {
      if (!listens) return giveUp(ms);
      controller.abort(new TimeoutError(`timed out after ${duration(ms)}`));
      cancelGrace = setDeadline(GRACE_MS, () => giveUp(ms));
    };
    const cancel = timeout === undefined ? undefined : setDeadline(timeout, () => expire(timeout));
    if (listens) listening.add(controller);
    let outcome: { result: Result } | { error: unknown };
    try {
      outcome = { result: await attempt(controller.signal) };
    } catch (error) {
      outcome = { error };
    }
    cancel?.();
    cancelGrace?.();
    listening.delete(controller);
    // A function that returns after being told to stop may have left its work half done.
    controller.signal.throwIfAborted();
    if ("error" in outcome) throw outcome.error;
    return outcome.result;
  }

  return {
    async run<Result>(task: Task<Result>): Promise<Result> {
      for (let number = 1; ; number++) {
        try {
          return await once(task);
        } catch (error) {
          const isFinal = [UsageError, BadInput, LoadError, Interrupted, OutputClosed].some(
            (type) => error instanceof type,
          );
          if (number > retry || isFinal || stopped.signal.aborted) throw error;
          if (task.mayRetry?.() === false) {
            writeErr(`note: ${task.label} is not retried, since part of its result has been printed\n`);
            throw error;
          }
          // The jitter keeps concurrent rows from all coming back at once.
          const wait = Math.round(
            Math.min(FIRST_BACKOFF_MS * 2 ** (number - 1), LONGEST_BACKOFF_MS) * (0.75 + Math.random() / 2),
          );
          const why = safeLine(summarise(error).message);
          writeErr(`retry ${number} of ${retry} for ${task.label} in ${duration(wait)}, after: ${why}\n`);
          await sleep(wait, undefined, { signal: stopped.signal }).catch(() => stopped.signal.throwIfAborted());
        }
      }
    },

    /** Between a generator's items: lets signals and timers be heard now and then, and stops if one has fired. */
    async breathe(signal: AbortSignal | undefined): Promise<void> {
      if (performance.now() - lastBreath > BREATH_MS) {
        await nextTurn();
        lastBreath = performance.now();
      }
      signal?.throwIfAborted();
    },

    interrupt(reason: Interrupted): void {
      stopped.abort(reason);
      for (const controller of listening) controller.abort(reason);
    },

    async limitLoading(load: () => Promise<void>): Promise<void> {
      const cancel =
        timeout === undefined ? undefined : setDeadline(timeout + COMPILING_MS, () => overrun("loading", timeout));
      await load().finally(cancel);
    },

    limitPendingWork(): void {
      if (timeout !== undefined) setDeadline(timeout, () => overrun("the wait for pending work", timeout), false);
    },
  };
}
