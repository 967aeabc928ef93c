import { setTimeout as sleep } from "node:timers/promises";
import { patiently, type Server } from "./connection.ts";

const LONGEST_WAIT_MS = 500;

/** A job is a row, and `--rate` counts attempts, so each attempt takes a turn from a queue that BullMQ limits. */
export function turnTaker(server: Server, queue: string, gap: number): () => Promise<void> {
  const name = `${queue}.turns`;
  const turns = server.queue(name);
  // BullMQ counts in whole milliseconds.
  const max = Math.ceil(10 / gap);
  const limiter = { max, duration: Math.ceil(max * gap) };
  const taker = server.worker(name, null, { limiter, skipStalledCheck: true });
  return async () => {
    await patiently(() => turns.add("turn", {}, { removeOnComplete: true }));
    for (;;) {
      const turn = await patiently(() => taker.getNextJob(taker.id, { block: false }));
      if (turn) return void turn.moveToCompleted(null, taker.id, false).catch(() => {});
      await sleep(Math.min(limiter.duration / 10, LONGEST_WAIT_MS));
    }
  };
}
