import type { Verdict } from "../call/verdict.ts";
import type { Row, Rows } from "../model/row.ts";
import type { RunOutcome } from "./run-record.ts";

/** Keeps the record of a run beyond its process: a journal, or a queue. */
export interface Keeper {
  /** As messages name it, with no password. */
  name: string;
  /** Whether it held no call when it was read. */
  isEmpty: boolean;
  /** Gives each row its record, which says whether it is done. It changes nothing, and serves any number of passes. */
  identify(rows: Rows): Rows;
  /** Begins the run, and from here on writes. Of the rows that aren't done, gives those that this process is to call. */
  open(rows: Rows, run: KeptRun): Rows | Promise<Rows>;
  /** Asked just before a call starts. Nothing if it may, and otherwise, once it may, those of its rows that still aren't done. */
  admit?(rows: Row[]): Promise<Row[]> | undefined;
  /** Takes a row's verdict. The row is in flight until this has ended, which it does by throwing if it can't keep it. */
  keep(row: Row, verdict: Verdict): void | Promise<void>;
  /** Ends the run, once every verdict is kept. */
  close(): void | Promise<void>;
  /** The same for a process that is ending under its calls, over `reason`, and can await nothing. */
  closeNow(reason: unknown): void;
  /** Present if other processes take rows of the same run. */
  sharing?: Sharing;
}

/** What a keeper may do to its run, and hear of it. */
export interface KeptRun {
  stop(error: unknown): void;
  /** Counts rows that another process has done meanwhile. */
  skip(rows: number): void;
  /** How the run stands in this process. */
  outcome(): RunOutcome;
  /** `listener` hears that no new call will start. */
  onHalt(listener: () => void): void;
}

interface Sharing {
  /** From here on the row can't go back to the others. */
  begin(row: Row): void;
  /** `--rate`, for all processes together. */
  pace: Pace | undefined;
  /** How all processes together stand, once that is known. */
  standing(): Standing | undefined;
}

export interface Standing {
  done: number;
  failed: number;
  /** Waiting or running. */
  left: number;
  /** Kept and not made, since the input no longer has them. */
  aside: number;
}

/** Resolves when the next attempt may start, or at once on the signal, and then none may. */
export type Pace = (signal: AbortSignal) => Promise<void>;
