import { nextTurn } from "./turns.ts";

/**
 * With nothing left to do, Node exits with 0 even though a promise is still awaited. Each function in the returned set
 * is called at that point instead, and should give up its wait.
 */
export function watchForStalls(): Set<() => void> {
  const waits = new Set<() => void>();
  let hasHadLastChance = false;

  process.on("beforeExit", () => {
    if (waits.size === 0) return;
    // The script's own beforeExit listener gets one turn to settle things. The empty turn makes Node ask again.
    void nextTurn();
    hasHadLastChance = !hasHadLastChance && process.listenerCount("beforeExit") > 1;
    if (hasHadLastChance) return;
    const stalled = [...waits];
    waits.clear();
    for (const giveUp of stalled) giveUp();
  });
  return waits;
}

/** The value, or an error once Node has nothing left to do that could settle it. */
export function unlessStalled<Value>(waits: Set<() => void>, value: Value | Promise<Value>, error: () => Error) {
  return new Promise<Value>((resolve, reject) => {
    const giveUp = () => reject(error());
    waits.add(giveUp);
    void Promise.resolve(value)
      .then(resolve, reject)
      .then(() => waits.delete(giveUp));
  });
}
