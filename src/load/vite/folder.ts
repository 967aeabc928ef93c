import { getEnvironmentData, isMainThread, setEnvironmentData } from "node:worker_threads";

/*
 * Plugins such as SvelteKit's find the project by the working directory, and the call must have the user's. Only the
 * main thread can change it, and for all threads at once, so no worker goes on until every one has started its Vite.
 */

const GATE = "callfn:vite-gate";
const STARTING = 0;
const IS_OPEN = 1;

/** Runs `start` with `root` as the working directory. */
export async function inFolder<Started>(root: string, start: () => Promise<Started>): Promise<Started> {
  if (isMainThread) {
    const before = process.cwd();
    process.chdir(root);
    return start().finally(() => process.chdir(before));
  }
  const started = await start();
  const gate = getEnvironmentData(GATE) as Int32Array | undefined;
  if (gate) {
    if (Atomics.sub(gate, STARTING, 1) === 1) Atomics.notify(gate, STARTING);
    Atomics.wait(gate, IS_OPEN, 0);
  }
  return started;
}

/** Keeps the process in `root` until each of `count` new workers is through `inFolder`, or one has given up. */
export async function startWorkersIn<Answer>(
  root: string,
  count: number,
  startWorker: () => Promise<Answer>,
): Promise<Answer[]> {
  const gate = new Int32Array(new SharedArrayBuffer(8));
  gate[STARTING] = count;
  setEnvironmentData(GATE, gate);
  const allStarted = Atomics.waitAsync(gate, STARTING, count).value;
  let answers: Promise<Answer>[] = [];
  await inFolder(root, () => {
    answers = Array.from({ length: count }, startWorker);
    return Promise.race<unknown>([allStarted, ...answers]);
  });
  Atomics.store(gate, IS_OPEN, 1);
  Atomics.notify(gate, IS_OPEN);
  return Promise.all(answers);
}
