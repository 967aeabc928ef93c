import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Call, takesSignal } from "../model/call.ts";
import { TimeoutError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { RowName } from "../model/row.ts";
import { keyNote } from "../model/row-keys.ts";
import { summarise } from "../output/errors/failures.ts";
import { maskMessage } from "../output/errors/secrets.ts";
import { writeErr } from "../output/streams/streams.ts";
import { duration, safeLine } from "../output/text.ts";
import { createDeadlines } from "../process/deadlines.ts";
import { GRACE_MS } from "../process/interrupts.ts";
import type { Lifetime } from "../process/lifetime.ts";
import type { Caller } from "./attempt.ts";
import { createHold } from "./hold.ts";
import { adviceOnRetry } from "./retry-advice.ts";
import type { Verdict } from "./verdict.ts";

interface Limiting {
  caller: Caller;
  lifetime: Lifetime;
  options: Options;
  /** False once another attempt would repeat output. */
  mayRetry(): boolean;
  /** Whether the setup file wraps each attempt, and so must have its moment to roll back. */
  hasAround: boolean;
  /** Waits for an attempt's turn under `--rate`. The runner does that for the first. */
  pace?(signal: AbortSignal): Promise<void>;
  /** Hears of a row that has outlived its time, just before the process ends. */
  onOverrun(row: RowName): void;
}

export type Limits = ReturnType<typeof createLimits>;

const FIRST_BACKOFF_MS = 200;
const LONGEST_BACKOFF_MS = 10_000;
/** On top of the timeout, for compiling, which isn't the user's code's doing. */
const COMPILING_MS = 5000;

const labelOf = (row: RowName) => (row.origin ? `row ${row.number}${safeLine(maskMessage(keyNote(row)))}` : "the call");

/** Makes a caller's attempts under `--timeout` and `--retry`, with a signal that an interrupt fires too. */
export function createLimits({ caller, lifetime, options, mayRetry, hasAround, pace, onOverrun }: Limiting) {
  const { timeout, retry = 0 } = options;
  const deadlines = timeout === undefined ? undefined : createDeadlines();
  /** For each attempt in flight, whether its function hears the signal. */
  const inFlight = new Map<AbortController, boolean>();
  const interrupted = new AbortController();
  setMaxListeners(0, interrupted.signal);
  const hold = createHold(pace);
  const onThrow = retry > 0 ? (error: unknown) => hold.extend(adviceOnRetry(error).retryAfterMs) : undefined;

  /** Ends the process over work that has outlived its time. */
  function overrun(what: string, isBlocked: boolean): void {
    const error = new TimeoutError(`${what} timed out after ${duration(timeout ?? 0)}`);
    if (isBlocked) lifetime.quit(error, true);
    else lifetime.cutShort(error);
  }

  async function attempt(call: Call, row: RowName): Promise<Verdict> {
    const controller = new AbortController();
    const listens = takesSignal(call);
    let isClosable = false;
    const onClosable = () => {
      isClosable = true;
    };
    const giveUp = (isBlocked: boolean) => {
      onOverrun(row);
      overrun(labelOf(row), isBlocked);
    };
    let cancel = deadlines?.set(timeout ?? 0, (isBlocked) => {
      controller.abort(new TimeoutError(`timed out after ${duration(timeout ?? 0)}`));
      // A function that can't hear the signal has nothing to clean up, unless its result is being closed.
      const grace = (Number(listens || isClosable) + Number(hasAround)) * GRACE_MS;
      if (grace > 0) cancel = deadlines.set(grace, giveUp);
      else giveUp(isBlocked);
    });
    inFlight.set(controller, listens);
    const verdict = await caller.attempt(call, row, { signal: controller.signal, onClosable, onThrow });
    cancel?.();
    inFlight.delete(controller);
    return verdict;
  }

  return {
    async call(call: Call, row: RowName): Promise<Verdict> {
      for (let number = 1; ; number++) {
        const verdict = await attempt(call, row);
        if (verdict.kind === "done") return verdict;
        // The other rows wait even if this one has had its last attempt.
        if (retry > 0) hold.extend(verdict.retryAfterMs);
        if (verdict.next !== "retry") return verdict;
        if (number > retry || interrupted.signal.aborted) return verdict;
        if (!mayRetry()) {
          writeErr(`note: ${labelOf(row)} is not retried, since part of its result has been printed\n`);
          return verdict;
        }
        // The jitter keeps concurrent rows from all coming back at once.
        const usual = Math.min(FIRST_BACKOFF_MS * 2 ** (number - 1), LONGEST_BACKOFF_MS);
        const wait = Math.round(Math.max(usual * (0.75 + Math.random() / 2), hold.left()));
        const why = safeLine(summarise(verdict.error).message);
        writeErr(`retry ${number} of ${retry} for ${labelOf(row)} in ${duration(wait)}, after: ${why}\n`);
        const { signal } = interrupted;
        await sleep(wait, undefined, { signal }).catch(() => {});
        await hold.turn(signal);
        if (signal.aborted) return { kind: "unknown", error: signal.reason, next: "stop" };
      }
    },

    /** Unless it is for `all`, a function that can't hear its signal is left to end as it will. */
    interrupt(reason: unknown, all = false): void {
      interrupted.abort(reason);
      caller.interrupt(reason);
      for (const [controller, listens] of inFlight) if (listens || all) controller.abort(reason);
    },

    prepare(call: Call): Promise<void> {
      const cancel = deadlines?.set((timeout ?? 0) + COMPILING_MS, (isBlocked) => overrun("loading", isBlocked));
      return caller.prepare(call).finally(cancel);
    },

    limitPendingWork(): void {
      deadlines?.set(timeout ?? 0, (isBlocked) => overrun("the wait for pending work", isBlocked), false);
    },

    hold,
    whilePaused: deadlines?.whilePaused,
  };
}
