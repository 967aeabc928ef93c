import { TeardownError } from "../model/errors.ts";
import { unlessStalled } from "./stalls.ts";

const LIMIT_MS = 10_000;

/** Runs each step in turn, whatever becomes of the one before, for ten seconds and `extraMs` in all. Gives their failures. */
export async function tearDown(steps: (() => unknown)[], stalls: Set<() => void>, extraMs = 0): Promise<unknown[]> {
  const failures: unknown[] = [];
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<void>((resolve) => {
    const giveUp = () => {
      failures.push(new TeardownError(`teardown didn't end within ${LIMIT_MS / 1000}s`));
      resolve();
    };
    timer = setTimeout(giveUp, LIMIT_MS + extraMs).unref();
  });
  const stalled = () => new TeardownError("teardown awaits a promise that can never settle");
  async function runAll(): Promise<void> {
    for (let step = steps.pop(); step; step = steps.pop())
      await unlessStalled(stalls, step(), stalled).catch((error) => failures.push(error));
  }
  await Promise.race([runAll(), late]);
  clearTimeout(timer);
  return failures;
}
