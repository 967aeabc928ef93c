/* With nothing left to do, Node exits with 0 even though a promise is still awaited. */

const waits = new Set<() => void>();
let watchesForStalls = false;

/** The promise's outcome, or an error once Node has nothing left to do that could settle it. */
export function unlessStalled<Value>(promise: PromiseLike<Value>, error: () => Error): Promise<Value> {
  if (!watchesForStalls) process.on("beforeExit", rejectStalled);
  watchesForStalls = true;
  return new Promise<Value>((resolve, reject) => {
    const giveUp = () => reject(error());
    waits.add(giveUp);
    const settle =
      <Outcome>(how: (outcome: Outcome) => void) =>
      (outcome: Outcome) => {
        waits.delete(giveUp);
        how(outcome);
      };
    Promise.resolve(promise).then(settle(resolve), settle(reject));
  });
}

let hasHadLastChance = false;

function rejectStalled(): void {
  if (waits.size === 0) return;
  // The script's own beforeExit listener gets one turn to settle things. The empty turn makes Node ask again.
  setImmediate(() => {});
  hasHadLastChance = !hasHadLastChance && process.listenerCount("beforeExit") > 1;
  if (hasHadLastChance) return;
  for (const giveUp of waits) giveUp();
  waits.clear();
}
