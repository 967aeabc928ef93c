import { Interrupted } from "../model/errors.ts";

/** How long a function that was told to stop has to clean up. */
export const GRACE_MS = 2000;

export interface Interrupts {
  /** Hears the first signal. A second one ends the process at once. */
  listener(reason: Interrupted): void;
  /**
   * A handler runs only between turns of the event loop, so a busy loop outlives a signal that is watched. Watch one
   * only where there is something to clean up.
   */
  watch(signal: Interrupted["signal"]): void;
  /** Gives the signals back their usual effect. */
  restore(): void;
}

export function createInterrupts(listener: Interrupts["listener"], quit: (reason: Interrupted) => void): Interrupts {
  const watched = new Set<Interrupted["signal"]>();
  let isFirst = true;

  function handle(signal: Interrupted["signal"]): void {
    const hear = isFirst ? interrupts.listener : quit;
    isFirst = false;
    hear(new Interrupted(signal));
  }

  const interrupts: Interrupts = {
    listener,
    watch(signal) {
      if (!watched.has(signal)) process.on(signal, handle);
      watched.add(signal);
    },
    restore() {
      for (const signal of watched) process.off(signal, handle);
      watched.clear();
    },
  };
  return interrupts;
}
