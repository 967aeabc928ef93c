import type { Call } from "./call.ts";
import type { LoadError, UsageError } from "./errors.ts";

/** Enough of a row to speak of it, also from another thread and after its call has ended. */
export interface RowName {
  /** Counted from 1, over all rows. */
  number: number;
  /** The row's file and line, or for a glob the module. A single call has none. */
  origin?: { file: string; line?: number };
  /** What the journal will record if the call is done. */
  record?: { call: string; repeat: number; given?: string };
}

/** One call of a run, or why the row has none. */
export interface Row extends RowName {
  call: Call | UsageError | LoadError;
}

/** Where a run's calls come from. A single call is a source of one. */
export interface Source {
  kind: "single" | "listed" | "glob" | "file" | "typed";
  /** Whether the rows can be read twice, and so checked whole before the first call. */
  isRepeatable: boolean;
  /** The rows, as many at a time as are at hand. */
  read(): AsyncIterable<Row[]>;
  /** Whether a row that was refused may pass now that all rows have been seen. */
  hasLearned?(): boolean;
  /** Whether a row may name a module that isn't yet known. */
  mayNameModules?: boolean;
  close?(): void;
}

export type Rows = AsyncIterable<Row[]>;
