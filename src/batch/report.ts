import { whereIs } from "../bind/given.ts";
import { FalseResult, Interrupted, UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Job } from "../model/row.ts";
import { stylesFor } from "../output/colour.ts";
import { describeFailure, summarise } from "../output/failures.ts";
import { createOutbox } from "../output/outbox.ts";
import type { Rendered } from "../output/row-results.ts";
import { writeErr } from "../output/streams.ts";
import { count, safe, safeLine } from "../output/text.ts";
import { whilePaused } from "../process/deadlines.ts";
import type { Counts } from "./progress.ts";

/** An unfinished call was told to stop, and did. It has neither succeeded nor failed. */
export type Outcome =
  | { kind: "succeeded"; rendered: Rendered }
  | { kind: "failed"; error: unknown; isShown?: boolean }
  | { kind: "unfinished" };

/** After this many, failures get one line each: they tend to share their stack. */
const FAILURES_IN_FULL = 3;
const MOST_NAMED_ROWS = 50;

/** What a batch says: results on stdout, and failures and the summary on stderr. */
export async function createReport({ json, format, timeout, journal, keepGoing }: Options, counts: Counts) {
  // With a journal, a result is out before the next call starts: a rerun would never print it.
  const outbox = createOutbox(journal === undefined);
  const write = timeout === undefined ? outbox.write : (text: string) => whilePaused(() => outbox.write(text));
  const table = format && (await import("../output/record-writer.ts")).createRowWriter(format, write);
  const failedRows: number[] = [];
  let failuresShown = 0;

  function print(rendered: Rendered): void {
    if (typeof rendered === "string") write(rendered);
    else if (rendered && table) table.write(rendered);
  }

  function printFailure({ row, origin }: Job, error: unknown, isShown = false): void {
    if (failedRows.length < MOST_NAMED_ROWS) failedRows.push(row);
    const brief = summarise(error);
    const text = ++failuresShown <= FAILURES_IN_FULL ? describeFailure(error) : safeLine(brief.message);
    const where = error instanceof UsageError && error.problems[0]?.where ? "" : ` (${safeLine(whereIs(origin))})`;
    try {
      if (json) write(`${JSON.stringify({ row, ok: false, error: brief })}\n`);
      else if (error instanceof FalseResult) print(error.result as Rendered);
    } finally {
      if (!isShown) writeErr(`${stylesFor(2).red("error:")} row ${row}${where}: ${text}\n`);
    }
  }

  return {
    row(job: Job, outcome: Outcome): void {
      if (outcome.kind === "unfinished") return;
      if (outcome.kind === "failed") printFailure(job, outcome.error, outcome.isShown);
      else if (json) write(`{"row":${job.row},"ok":true,"value":${outcome.rendered}}\n`);
      else print(outcome.rendered);
    },

    flush(): void {
      if (table) table.end();
      outbox.flush();
    },

    /** `stoppedBy` is why rows were left undone, if any were. A run with nothing to remark on says nothing. */
    summary(stoppedBy: { error: unknown } | undefined): void {
      const { succeeded, failed, skipped, total } = counts;
      if (!stoppedBy && failed === 0 && skipped === 0) return;
      const undone = total === undefined ? undefined : total - succeeded - failed;
      const rows = `${failedRows.length === 1 ? "row" : "rows"} ${failedRows.join(", ")}${failed > failedRows.length ? ", …" : ""}`;
      const parts = [
        `${succeeded} succeeded`,
        failed > 0 && `${failed} failed (${rows})`,
        skipped > 0 && `${skipped} skipped as already in the journal`,
        undone === undefined ? stoppedBy && "any further rows not done" : undone > 0 && `${undone} not done`,
      ];
      writeErr(`${count(succeeded + failed + skipped + (undone ?? 0), "row")}: ${parts.filter(Boolean).join(", ")}\n`);

      const isInterrupted = stoppedBy?.error instanceof Interrupted;
      if (!stoppedBy && failed === 0) return;
      if (journal !== undefined)
        writeErr(`To resume, run the same command again: it skips the calls that ${safe(journal)} holds.\n`);
      else if (isInterrupted)
        writeErr(
          "To be able to resume a run, give it --journal <file>; without one, a rerun starts from the first row.\n",
        );
      else if (!keepGoing && failed > 0 && undone !== 0)
        writeErr("Use --keep-going to go on after a failure, and --journal <file> to be able to resume.\n");
    },
  };
}
