import type { Verdict } from "../../call/verdict.ts";
import { isStopped, RunError, UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Label, Row, Rows, Source } from "../../model/row.ts";
import { count } from "../../output/text.ts";
import { failureOf } from "../failure.ts";
import type { KeptRun } from "../keeper.ts";
import { type NewJob, nameOfJob, valuesOfJob } from "./format.ts";
import type { Link } from "./link.ts";
import type { Leased } from "./protocol.ts";

/** How long a chunk waits for its next row. */
const LINGER_MS = 50;

/** Makes rows of the jobs that this process is given, and answers for each. */
export function createTaker(link: Link, source: Source, options: Options) {
  const { concurrency = 1, threads = 1, chunk = 1, limit = Number.POSITIVE_INFINITY } = options;
  const restore = source.restore as NonNullable<Source["restore"]>;
  const jobIds = new WeakMap<Row, string>();
  const idsOf = (row: Row) => (row.parts ?? [row]).flatMap((part) => jobIds.get(part) ?? []);
  const running = new Set<string>();
  /** By job, the labels that can't be stored as they are. A secret one must still be masked in a failure. */
  const unstored = new Map<string, Label>();
  let isHalted = false;

  async function rowOf({ id, data }: Leased): Promise<Row> {
    const named = nameOfJob(data);
    named.label = unstored.get(id) ?? named.label;
    let row: Row;
    try {
      row = await restore(named, valuesOfJob(data));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      row = { ...named, call: error };
    }
    jobIds.set(row, id);
    return row;
  }

  return {
    remember({ label }: Row, { id, data }: NewJob): void {
      if (label && label.text !== data.key) unstored.set(id, label);
    },

    /** Ends once nothing waits or runs anywhere, and throws unless that has left the whole input done. */
    async *rows(run: KeptRun): Rows {
      await link.ask("work", concurrency * threads * chunk, limit);
      for (let jobs = await link.take(chunk, LINGER_MS); jobs.length > 0; jobs = await link.take(chunk, LINGER_MS))
        yield await Promise.all(jobs.map(rowOf));

      const { done, failed, lost } = await link.ask("outcome");
      run.skip(Math.max(0, done));
      if (lost > 0)
        throw new RunError(`the server has lost ${count(lost, "call")} of this input. Run the same command again`);
      if (failed > 0)
        throw new RunError(
          `${count(failed, "call")} of this input failed in another process. To try again, run the same command`,
        );
    },

    begin(row: Row): void {
      for (const id of idsOf(row)) running.add(id);
    },

    keep(row: Row, verdict: Verdict): void {
      const isUnmade = verdict.kind !== "done" && isStopped(verdict.error);
      const failure = verdict.kind === "done" || isUnmade ? undefined : failureOf(row, verdict.error);
      for (const id of idsOf(row)) if (running.delete(id)) link.answer({ id, failure, isUnmade });
    },

    /** No new call will begin here, so those that wait for it go back to the others. */
    halt(): void {
      if (!isHalted) link.halt(running);
      isHalted = true;
    },
  };
}
