import { setTimeout as sleep } from "node:timers/promises";
import type { Call } from "../../model/call.ts";
import { AttemptNotBegun, RunError } from "../../model/errors.ts";
import type { RowName } from "../../model/row.ts";
import { keyFields } from "../../model/row-keys.ts";
import { GRACE_MS } from "../../process/interrupts.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import type { Outcome, Verdict } from "../verdict.ts";
import type { Scope } from "./scope.ts";
import type { Setup } from "./setup.ts";

/** The attempt that `around` wraps. */
interface Wrapped {
  call: Call;
  row: RowName;
  /** Starts what the call needs in a scope, and calls the function. */
  run(scope: Scope): Promise<Outcome>;
  /** The verdict, were the attempt to end with this outcome. */
  judge(outcome: Outcome): Promise<Verdict>;
}

export type Around = (attempt: Wrapped) => Promise<Outcome>;

/** Runs attempts within the setup file's `around`, whose `call()` rejects unless the attempt is done. */
export function createAround({ file, around, scopeWith }: Setup, lifetime: Lifetime): Around {
  const label = `around in ${file.module.word}`;
  const inFlight = new Set<Promise<Outcome>>();
  lifetime.followWork();
  // A transaction must have its moment to roll back before its connection is closed.
  lifetime.onTeardown(() => Promise.race([Promise.all(inFlight), sleep(GRACE_MS, 0, { ref: false })]), "first");

  async function wrap({ call, row, run, judge }: Wrapped): Promise<Outcome> {
    /** `around` may call again, as after a conflict between transactions. The last one counts. */
    let last: Promise<{ outcome: Outcome; verdict: Verdict }> | undefined;
    let running = 0;

    async function once(given: unknown) {
      running++;
      let outcome: Outcome;
      try {
        const { scope, tearDown } = scopeWith(given);
        outcome = await run(scope).finally(tearDown);
      } catch (error) {
        outcome = { kind: "threw", error };
      }
      const verdict = await judge(outcome);
      running--;
      return { outcome, verdict };
    }

    async function inner(given?: unknown): Promise<unknown> {
      last = once(given);
      const { outcome, verdict } = await last;
      if (verdict.kind !== "done") throw verdict.error;
      return outcome.kind === "returned" ? outcome.value : undefined;
    }
    inner.info = { module: call.module.word, name: call.target.name, row: row.number, ...keyFields(row) };

    const failure = await new Promise<{ error: unknown } | undefined>((resolve) => {
      // While the function runs, a stall is the function's, and ends it first.
      const giveUp = () =>
        running > 0 ? lifetime.stalls.add(giveUp) : end({ error: new RunError(`${label} can never settle`) });
      function end(result: { error: unknown } | undefined): void {
        lifetime.stalls.delete(giveUp);
        resolve(result);
      }
      lifetime.stalls.add(giveUp);
      (async () => around?.(inner))().then(
        () => end(undefined),
        (error) => end({ error }),
      );
    });

    const threw = (error: unknown): Outcome => ({ kind: "threw", error });
    if (!last && failure)
      return threw(new AttemptNotBegun(`${label} failed before the call`, { cause: failure.error }));
    if (!last) return threw(new RunError(`${label} ended without calling call(), so the function never ran`));
    const wasEarly = running > 0;
    const { outcome, verdict } = await last;
    if (verdict.kind !== "done" || outcome.kind !== "returned") return outcome;
    if (failure) return threw(failure.error);
    return wasEarly
      ? threw(new RunError(`${label} ended before the call did. Await call()`))
      : { ...outcome, isCommitted: true };
  }

  return (attempt) => {
    const outcome = wrap(attempt).finally(() => inFlight.delete(outcome));
    inFlight.add(outcome);
    return outcome;
  };
}
