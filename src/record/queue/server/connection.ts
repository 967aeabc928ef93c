import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import { errorCode, messageOf } from "../../../model/values.ts";
import type { Address } from "../address.ts";

/** How long a server has to answer at first, and how long one that has gone away is waited for. */
export const CONNECT_MS = 5000;
export const OUTAGE_MS = 5 * 60_000;
const AGAIN_MS = 250;

export type Server = ReturnType<typeof connect>;

/** BullMQ's classes, bound to one server. */
export function connect({ url, kind, bullmq }: Address, onError: (error: Error) => void) {
  const { Queue, Worker, WaitingError, DelayedError, createPostgresBackend } = createRequire(bullmq)(
    bullmq,
  ) as typeof BullMQ;
  const postgres = { connectionString: url, schema: "callfn", migrate: true, connectionTimeoutMillis: CONNECT_MS };
  const redis = { url, maxRetriesPerRequest: null, retryStrategy: () => AGAIN_MS };
  // The types can't say that the options go with the back end that is chosen at run time.
  const shared = (
    kind === "postgres" ? { connection: postgres } : { connection: redis, prefix: "callfn" }
  ) as BullMQ.QueueOptions;
  const backend = (kind === "postgres" ? createPostgresBackend : undefined) as undefined;

  /** BullMQ knows only a refused connection for a passing fault, and after any other would fail a call that is done. */
  class PatientWorker extends Worker {
    protected override handleCompleted(...args: [unknown, BullMQ.Job, string]) {
      return patiently(() => super.handleCompleted(...args));
    }

    protected override handleFailed(...args: [Error, BullMQ.Job, string]) {
      return patiently(() => super.handleFailed(...args));
    }
  }

  return {
    kind,
    WaitingError,
    DelayedError,
    queue: (name: string) => new Queue(name, shared, backend).on("error", onError),
    worker: (name: string, process: BullMQ.Processor | null, options: Partial<BullMQ.WorkerOptions>): BullMQ.Worker =>
      new PatientWorker(name, process, { ...shared, runRetryDelay: AGAIN_MS, ...options }, backend).on(
        "error",
        onError,
      ),
  };
}

function isPassing(error: unknown): boolean {
  const isDown = /^(E(CONN|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN)|57P0|08|40P01)/.test(
    String(errorCode(error)),
  );
  return isDown || /connection|timeout|LOADING|READONLY/i.test(messageOf(error));
}

/** Tries again for as long as the server is away. Each step must be one that is safe to make twice. */
export async function patiently<Result>(step: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await step();
    } catch (error) {
      if (!isPassing(error)) throw error;
      await sleep(AGAIN_MS);
    }
  }
}
