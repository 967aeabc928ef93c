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
  /** Under `--key`, all that the row is known by. */
  key?: { field: string; text: string; shared: unknown[] };
  /** Under `--chunk`, what the row adds to the list, and for the call that is then made, its rows. */
  item?: unknown;
  parts?: Row[];
}

/** Where a run's calls come from. A single call is a source of one. */
export interface Source {
  kind: "single" | "listed" | "glob" | "file" | "typed" | "each";
  /** Whether the rows can be read twice, and so checked whole before the first call. */
  isRepeatable: boolean;
  read(): Rows;
  /** Under `--chunk`, the call for some rows' items. */
  callWith?(items: unknown[]): Call;
  /** Whether a row that was refused may pass now that all rows have been seen. */
  hasLearned?(): boolean;
  /** Whether a row may name a module that isn't yet known. */
  mayNameModules?: boolean;
  /** Only a source whose rows are all for one function can go into a queue. */
  storing?: Storing;
  close?(): void;
}

/** How a source's rows go into a queue, and come out of it. */
export interface Storing {
  /** A call with only the arguments that all rows share. Some sources can tell those only from a row's call. */
  sharedCall(call?: Call): Call | undefined;
  valuesOf(row: Row): unknown[];
  /** Throws unless the values are of the function's types. */
  rowOf(name: RowName, values: unknown[]): Promise<Row>;
}

/** As many rows at a time as can be had without waiting. */
export type Rows = AsyncIterable<Iterable<Row>>;
