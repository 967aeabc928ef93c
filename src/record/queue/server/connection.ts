import { createRequire } from "node:module";
import type * as BullMQ from "bullmq";
import { AGAIN_MS } from "../../outages.ts";
import type { Address } from "../address.ts";
import { patiently } from "./patience.ts";
import { postgresDriver } from "./postgres.ts";
import { redisDriver } from "./redis.ts";

/** One kind of server. All of a process's queues and workers share its few connections. */
export interface Driver {
  options: object;
  backend?: unknown;
  /** Asks once, and throws unless the server answers and can hold a queue. */
  reach(): Promise<Found>;
  /** Makes what a queue needs there, if that is missing. */
  prepare?(): Promise<void>;
  /** Where a lease vanishes as it runs out, takes it again, unless another process has. */
  leaseAgain?(jobKey: string, token: string): Promise<unknown>;
}

interface Found {
  /** Whether a queue can be read there as it is. */
  isPrepared: boolean;
  /** For a process that is to work there. */
  warnings: string[];
}

const NO_LEASE = -2;

export type Server = ReturnType<typeof connect>;

/** BullMQ's classes, bound to one server. */
export function connect({ url, kind, bullmq, isAtWork }: Address) {
  const require = createRequire(bullmq);
  const library = require(bullmq) as typeof BullMQ;
  const { Queue, Worker, WaitingError, DelayedError } = library;
  const driver =
    kind === "postgres" ? postgresDriver(url, require("pg"), library) : redisDriver(url, require("ioredis"));
  // The types can't say that the options go with the back end that is chosen at run time.
  const shared = driver.options as BullMQ.QueueOptions;
  const backend = driver.backend as undefined;

  /**
   * BullMQ knows only a refused connection for a passing fault. After any other it would fail a call that is done, or
   * ask for the next job again with no pause.
   */
  class PatientWorker extends Worker {
    protected override moveToActive(...args: [string, string?]) {
      return patiently(async () => (this.closing ? undefined : super.moveToActive(...args))) as Promise<BullMQ.Job>;
    }

    protected override handleCompleted(...args: [unknown, BullMQ.Job, string]) {
      return this.tell(args[1], args[2], () => super.handleCompleted(...args));
    }

    protected override handleFailed(...args: [Error, BullMQ.Job, string]) {
      return this.tell(args[1], args[2], () => super.handleFailed(...args));
    }

    /** A process that is ending would not get the job back, to answer for it again. */
    private tell<Result>(job: BullMQ.Job, token: string, verdict: () => Promise<Result>): Promise<Result> {
      return patiently(() =>
        verdict().catch(async (error) => {
          if (error?.code !== NO_LEASE || !(await driver.leaseAgain?.(this.toKey(job.id as string), token)))
            throw error;
          return verdict();
        }),
      );
    }
  }

  // A fault that matters also fails the step that meets it.
  const ignore = () => {};
  return {
    kind,
    WaitingError,
    DelayedError,
    reach: driver.reach,
    prepare: async () => driver.prepare?.(),
    queue: (name: string) => new Queue(name, { ...shared, skipMetasUpdate: !isAtWork }, backend).on("error", ignore),
    worker: (name: string, process: BullMQ.Processor | null, options: Partial<BullMQ.WorkerOptions>): BullMQ.Worker =>
      new PatientWorker(name, process, { ...shared, runRetryDelay: AGAIN_MS, ...options }, backend).on("error", ignore),
  };
}
