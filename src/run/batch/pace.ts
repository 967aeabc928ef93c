import { setTimeout as sleep } from "node:timers/promises";

import type { Pace } from "../../record/keeper.ts";

/** Timers are late by about this much, which at a high rate must not add up. */
const SLACK_MS = 1;

/** `--rate`: spaces the starts of attempts evenly. Time that went unused is never made up for in a burst. */
export function createPace({ count, ms }: { count: number; ms: number }): Pace {
  const gap = ms / count;
  let due = Number.NEGATIVE_INFINITY;

  return async (signal) => {
    let isPrompt = gap < SLACK_MS;
    // Several may wake for one turn. The first takes it, and the others wait again.
    while (performance.now() < due && !signal.aborted) {
      isPrompt = true;
      await sleep(Math.ceil(due - performance.now()), undefined, { signal }).catch(() => {});
    }
    if (!signal.aborted) due = Math.max(due, performance.now() - (isPrompt ? SLACK_MS : 0)) + gap;
  };
}
