import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Server } from "./connection.ts";
import { patiently } from "./patience.ts";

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
    // To number a job itself, BullMQ would create a sequence, which the role may not be allowed.
    const jobId = randomUUID();
    await patiently(() => turns.add("turn", {}, { jobId, removeOnComplete: true }));
    for (;;) {
      const turn = await patiently(() => taker.getNextJob(taker.id, { block: false }));
      if (turn) return void patiently(() => turn.moveToCompleted(null, taker.id, false)).catch(() => {});
      await sleep(Math.min(limiter.duration / 10, LONGEST_WAIT_MS));
    }
  };
}
