import type { Verdict } from "../call/verdict.ts";
import type { Interrupted } from "../model/errors.ts";
import type { Row } from "../model/row.ts";
import type { Timings } from "../output/results/timing.ts";

/** How a run stands. The runner keeps it, and a report reads it. */
export interface Tally extends Record<Verdict["kind"], number> {
  started: number;
  /** Already in the journal. */
  skipped: number;
  /** How many calls this run has to make, once that is known. */
  total: number | undefined;
  isAtLimit?: boolean;
  /** Under `--queue`, how all machines together stand. */
  queue?: { done: number; failed: number; left: number };
  firstFailure: { error: unknown } | undefined;
  /** Something other than a failed row that ended the run. */
  stoppedBy: { error: unknown; isShown?: boolean } | undefined;
  timings: Timings | undefined;
}

export const emptyTally = (isTimed = false): Tally => ({
  started: 0,
  done: 0,
  failed: 0,
  unknown: 0,
  skipped: 0,
  total: undefined,
  firstFailure: undefined,
  stoppedBy: undefined,
  timings: isTimed ? { load: 0, calls: [] } : undefined,
});

/** What a run says, which is all that differs between a single call and a batch. */
export interface Report {
  /** Hears each verdict in the order of the input. `isShown` says that its error has been reported already. */
  row(row: Row, verdict: Verdict, isShown?: boolean): void;
  /** False once another attempt would repeat output. */
  mayRetry(): boolean;
  /** Hears the first interrupt, and gives how long the calls in flight then have. */
  interrupted(reason: Interrupted): number | undefined;
  /** Says what is left to say, and gives the error that the command ends with, if any. */
  end(): { error: unknown } | undefined;
}
