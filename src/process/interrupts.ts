import { Interrupted } from "../model/errors.ts";
import { endNow } from "./lifetime.ts";

/** How long a function that was told to stop has to clean up. */
export const GRACE_MS = 2000;

/**
 * Turns the first signal that it is told to `watch` into a call of `listener`, which returns how long to wait before
 * ending the process anyway. A second signal ends it at once.
 *
 * A handler runs only between turns of the event loop, so a busy loop outlives a signal that is watched. Watch one
 * only where there is something to clean up.
 */
export function onInterrupt(listener: (reason: Interrupted) => number | undefined) {
  const watched = new Set<Interrupted["signal"]>();
  let isFirst = true;
  let timer: NodeJS.Timeout | undefined;

  function handle(signal: Interrupted["signal"]): void {
    const reason = new Interrupted(signal);
    if (!isFirst) endNow(reason);
    isFirst = false;
    const patience = listener(reason);
    if (patience !== undefined) timer = setTimeout(() => endNow(reason), patience);
  }

  return {
    watch(signal: Interrupted["signal"]): void {
      if (!watched.has(signal)) process.on(signal, handle);
      watched.add(signal);
    },
    restore(): void {
      clearTimeout(timer);
      for (const signal of watched) process.off(signal, handle);
    },
  };
}
