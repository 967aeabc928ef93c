import type { Caller } from "../call/attempt.ts";
import type { Verdict } from "../call/verdict.ts";
import type { Doing } from "../cli/ask/confirm.ts";
import type { Interrupted } from "../model/errors.ts";
import type { Row, Rows, Source } from "../model/row.ts";
import type { Keeper } from "../record/keeper.ts";
import type { Tally } from "./tally.ts";

/** A run that has been checked as far as it can be, and has changed nothing yet. */
export interface Plan {
  /** For `--check`: the source's rows, less those that are someone else's or done already. */
  preview(): Rows;
  /** Present if a function that will be called has `@confirm`. */
  toConfirm: Doing | undefined;
  begin(): Promise<Run>;
}

/** All that the runner works with. */
export interface Run {
  source: Source;
  /** Those that this process has to call. */
  rows: Rows;
  caller: Caller;
  tally: Tally;
  report: Report;
  keeper?: Keeper;
  /** Hears that a row is no longer pending. */
  onEnded?(row: Row): void;
}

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
