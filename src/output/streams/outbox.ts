import { Worker } from "node:worker_threads";
import { createSharedBuffer, SharedLines } from "./shared-lines.ts";
import { beforeWrite, isTerminal, writeOut } from "./streams.ts";

/** With results coming faster than this, writing each by itself would take longer than making it. */
const FAST_RESULTS = 1000;
const FAST_WITHIN_MS = 100;

/**
 * Prints a batch's results. When they come fast, they gather in shared memory, from which a second thread writes
 * them every few milliseconds. A timer here could not do that: the next call may block this thread for an hour.
 */
export function createOutbox(mayGather: boolean) {
  let shared: SharedLines | undefined;
  let written = 0;
  let since = performance.now();
  const flush = () => shared?.drain(true);

  function startGathering(): void {
    const buffer = createSharedBuffer();
    const flusher = new Worker(new URL("./flusher.cjs", import.meta.url), {
      workerData: buffer,
      execArgv: [],
      env: {},
    });
    // Without the thread, results are simply written one by one.
    flusher.on("error", () => shared?.giveUp()).unref();
    shared = new SharedLines(buffer);
    beforeWrite.add(flush);
  }

  return {
    write(text: string): void {
      if (shared?.append(text)) return;
      writeOut(text);
      if (!mayGather || shared || ++written < FAST_RESULTS) return;
      if (performance.now() - since < FAST_WITHIN_MS && !isTerminal(1)) startGathering();
      [written, since] = [0, performance.now()];
    },
    flush,
  };
}
