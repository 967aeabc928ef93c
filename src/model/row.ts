import type { Call } from "./call.ts";
import type { LoadError, UsageError } from "./errors.ts";

/** Enough of a row to speak of it, also from another thread and after its call has ended. */
export interface RowName {
  /** Counted from 1, over all rows. */
  number: number;
  /** The row's file and line, or for a glob the module. A single call has none. */
  origin?: { file: string; line?: number };
  /** What people know it by: its key, or with none its item's `id`. */
  label?: Label;
  record?: RowRecord;
}

export interface Label {
  text: string;
  /** Whether its field is named like a secret. It is then neither stored nor shown on stderr. */
  isSecret: boolean;
}

/** How a keeper knows a row's call. It is fixed before the call, so nothing that the call does can change it. */
export interface RowRecord {
  /** The call's digest, and which repeat of it this row is. */
  call: string;
  repeat: number;
  /** The digest with the module's path as the command reached it, where that goes through a link. */
  given?: string;
  isDone: boolean;
}

/** Under `--key`, what stands for all that a row gave. */
export interface Key {
  /** In the form in which names are compared. Several are sorted, and joined by commas. */
  field: string;
  text: string;
  /** Whether it holds a time that was written with no zone. */
  hasLocalTime?: boolean;
  /** Where records of version 1 have it otherwise: they know one field, and take some as text that is now converted. */
  inVersion1?: Key;
}

/** One call of a run, or why the row has none. */
export interface Row extends RowName {
  call: Call | UsageError | LoadError;
  key?: Key;
  /** Under `--each` or `--chunk`, what the row gives the function, and for a chunk's call, its rows. */
  item?: unknown;
  parts?: Row[];
}

/** Where a run's calls come from. A single call is a source of one. */
export interface Source {
  kind: "single" | "listed" | "glob" | "file" | "typed" | "each";
  /** Whether the rows can be read twice, and so checked whole before the first call. */
  isRepeatable: boolean;
  read(): Rows;
  /** How many rows there are, if it is plain without binding them that each is a good one. `vet` gets a few. */
  countIfPlain?(vet: (call: Call) => void): Promise<number | undefined>;
  /** For each module that it calls into, a call with only the shared arguments. Typed calls have none. */
  samples?: Pick<Call, "module" | "target" | "signature" | "args">[];
  /** Under `--chunk`, the call for some rows' items. */
  callWith?(items: unknown[]): Call;
  /** Whether a row that was refused may pass now that all rows have been seen. */
  hasLearned?(): boolean;
  /** Whether it makes its rows as it goes, and so may give a row again for as long as that is pending. */
  mayAskAgain?(): boolean;
  /** Once `--each` has been given a list: that, to be counted beside the run. */
  list?(): RowList | undefined;
  /** Whether a row may name a module that isn't yet known. */
  mayNameModules?: boolean;
  /** The row that a queue has stored. Throws unless its values are of the function's types. */
  restore?(name: RowName, values: unknown[]): Promise<Row>;
  close?(): void;
}

export interface RowList {
  size: number;
  read(): Rows;
}

/** As many rows at a time as can be had without waiting. Each lot is used up before the next is asked for. */
export type Rows = AsyncIterable<Iterable<Row>>;

/** An empty lot which says: make the calls that are waiting, and let all end, before asking for more rows. */
export const CATCH_UP: Iterable<never> = [];
