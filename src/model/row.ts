import type { Origin } from "../bind/given.ts";
import type { Call } from "./call.ts";
import type { UsageError } from "./errors.ts";

/** One row of a batch: its call, or why it has none. */
export interface Job {
  /** Counted from 1, over all rows. */
  row: number;
  /** The row's file and line, or for a glob the module. */
  origin: Pick<Origin, "file" | "line">;
  call: Call | UsageError;
}

/** The rows of a batch. */
export interface Jobs {
  /** Whether the rows can be read twice, and so checked whole before the first call. */
  isRepeatable: boolean;
  read(): AsyncIterable<Job[]>;
  /** Whether a row that was refused may pass now that all rows have been seen. */
  hasLearned(): boolean;
  close(): void;
}
