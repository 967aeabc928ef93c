import type { Job, Queue } from "bullmq";
import type { Standing } from "../../keeper.ts";
import type { Server } from "./connection.ts";
import { patiently } from "./patience.ts";

/** A job that is set aside is "delayed", for longer than anyone will wait. */
export type State = "waiting" | "active" | "delayed" | "failed" | "completed";

const ASIDE_MS = 100 * 365 * 24 * 3_600_000;
/** How many jobs are asked for side by side. */
export const READ_AT_ONCE = 250;
const PAGE = 10_000;
/** PostgreSQL gives the jobs that ended in one millisecond in any order. */
const OVERLAP = 500;

/** What BullMQ's two back ends offer beyond its `Queue`. */
interface Backend {
  client: Promise<{ pttl(key: string): Promise<number> }>;
  query(text: string, values: unknown[]): Promise<{ rows: Record<string, unknown>[] }>;
}

export type Jobs = ReturnType<typeof jobsOf>;

/** The jobs of one queue, which other processes may be changing at the same time. */
export function jobsOf(queue: Queue, { kind }: Server) {
  const backend = queue.getBackend() as unknown as Backend;
  const sql = async (text: string, id: string) => (await backend.query(text, [queue.name, id])).rows[0];

  /** Has every job that stays in the state throughout, if pages are asked for until one is empty. An id may recur. */
  async function page(state: State, number: number): Promise<string[]> {
    // Jobs leave the other states from any place, which would shift the pages.
    if (state !== "waiting" && state !== "completed")
      return number > 0 ? [] : patiently(() => queue.getRanges([state], 0, -1, true));
    const isOldestFirst = state === "completed";
    return patiently(() => queue.getRanges([state], number * PAGE, (number + 1) * PAGE + OVERLAP, isOldestFirst));
  }

  async function count(): Promise<Standing & { waiting: number }> {
    const counts = await queue.getJobCounts("waiting", "active", "delayed", "failed", "completed");
    const { waiting = 0, active = 0, delayed = 0, failed = 0, completed = 0 } = counts;
    return { done: completed, failed, left: waiting + active, aside: delayed, waiting };
  }

  return {
    page,
    async *ids(...states: State[]): AsyncGenerator<string> {
      for (const state of states)
        for (let number = 0, ids = await page(state, 0); ids.length > 0; ids = await page(state, ++number)) yield* ids;
    },

    get: (id: string): Promise<Job | undefined> => patiently(() => queue.getJob(id)),

    count: () => patiently(count),

    /** Some of the jobs that are first in line. */
    front: (state: State, from: number, most: number): Promise<string[]> =>
      patiently(() => queue.getRanges([state], from, from + most - 1, true)),

    /** A job whose id is there already is left as it is. */
    async add(jobs: { id: string; data: unknown }[]): Promise<void> {
      const entries = jobs.map(({ id, data }) => ({ name: "call", data, opts: { jobId: id } }));
      if (entries.length > 0) await patiently(() => queue.addBulk(entries));
    },

    setAside: (job: Job, token: string | undefined) => patiently(() => job.moveToDelayed(Date.now() + ASIDE_MS, token)),

    /** Does nothing if another process was quicker. */
    async bringBack(id: string): Promise<void> {
      // On PostgreSQL BullMQ looks and then writes, with no lock, and could put back a job that has just been taken.
      const locked = "select id from job where queue = $1 and id = $2 and state = 'delayed' for update";
      if (kind === "postgres") await patiently(() => sql(`select promote($1, id) from (${locked}) as found`, id));
      else await patiently(() => queue.getBackend().promote(id)).catch(unlessMoved);
    },

    /** Puts a failed job first in line, unless another process was quicker. */
    async retry(job: Job): Promise<void> {
      job.opts.lifo = true;
      await patiently(() => job.retry("failed")).catch(unlessMoved);
    },

    /** The milliseconds until an active job's lease runs out. */
    leaseLeft: (id: string): Promise<number> =>
      patiently(async () => {
        if (kind === "redis") return (await backend.client).pttl(`${queue.toKey(id)}:lock`);
        const found = await sql("select locked_until_ms as until from job where queue = $1 and id = $2", id);
        return Number(found?.until ?? 0) - Date.now();
      }),
  };
}

const NOT_IN_STATE = -3;

function unlessMoved(error: { code?: unknown }): void {
  if (error.code !== NOT_IN_STATE) throw error;
}
