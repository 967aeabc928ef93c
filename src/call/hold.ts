import { setTimeout as sleep } from "node:timers/promises";

type Wait = (signal: AbortSignal) => Promise<void>;

const CLOCK = {
  now: () => performance.now(),
  sleep: (ms: number, signal: AbortSignal) => sleep(ms, undefined, { signal }).catch(() => {}),
};

/** Keeps all attempts back for as long as a failure has asked. `pace` waits for an attempt's turn under `--rate`. */
export function createHold(pace: Wait | undefined, clock = CLOCK) {
  let until = Number.NEGATIVE_INFINITY;
  const left = () => Math.max(0, until - clock.now());

  /** Resolves when an attempt may start, or at once on the signal. Another failure may ask for more meanwhile. */
  async function turn(signal: AbortSignal): Promise<void> {
    do {
      while (left() > 0 && !signal.aborted) await clock.sleep(Math.ceil(left()), signal);
      await pace?.(signal);
    } while (left() > 0 && !signal.aborted);
  }

  function extend(ms: number | undefined): void {
    if (ms !== undefined) until = Math.max(until, clock.now() + ms);
  }

  return { left, turn, extend };
}
