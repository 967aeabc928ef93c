import { ownValues } from "../../bind/own.ts";
import { UsageError } from "../../model/errors.ts";
import type { Row, RowRecord, Rows } from "../../model/row.ts";
import { storedKeyOf } from "../failure.ts";
import type { Address } from "./address.ts";
import { jobIdOf, type NewJob, writeJob } from "./format.ts";
import type { Link } from "./link.ts";

const ADDED_AT_ONCE = 250;

interface Hooks {
  onFirst(row: Row): Promise<void>;
  onJob(row: Row, job: NewJob): void;
}

/** Puts the rows into the queue, and gives back those that can't be stored, to fail here. */
export async function* addRows(rows: Rows, link: Link, { kind }: Address, hooks: Hooks): Rows {
  let jobs: NewJob[] = [];
  let adding: Promise<unknown> = Promise.resolve();
  let isFirst = true;

  async function flush(): Promise<void> {
    const some = jobs;
    jobs = [];
    // Two lots may overlap where the server keeps their order.
    if (kind !== "redis") await adding;
    const before = adding;
    adding = some.length > 0 ? link.ask("add", some) : Promise.resolve();
    adding.catch(() => {});
    await before;
  }

  for await (const some of rows) {
    for (const row of some) {
      const job = jobOf(row);
      if ("call" in job) {
        yield [job];
        continue;
      }
      if (isFirst) await hooks.onFirst(row);
      hooks.onJob(row, job);
      isFirst = false;
      if (jobs.push(job) === ADDED_AT_ONCE) await flush();
    }
  }
  await flush();
  await adding;
}

function jobOf(row: Row): NewJob | Row {
  if (row.call instanceof Error) return row;
  try {
    const values = row.item === undefined ? ownValues(row.call) : [row.item];
    return { id: jobIdOf(row.record as RowRecord), data: writeJob(row, values, storedKeyOf(row) ?? undefined) };
  } catch (error) {
    if (error instanceof UsageError) return { ...row, call: error };
    throw error;
  }
}
