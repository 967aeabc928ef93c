import type { Module, Target } from "./catalog.ts";
import type { Problem } from "./problem.ts";
import type { RowName } from "./row.ts";
import { keyNote } from "./row-keys.ts";

/** The command or its input is wrong. */
export class UsageError extends Error {
  override readonly name = "UsageError";
  readonly problems: Problem[];
  /** The function whose usage line goes with the problems. */
  readonly subject: { module: Module; target: Target } | undefined;

  constructor(problems: Problem[] | string, subject?: UsageError["subject"]) {
    super(typeof problems === "string" ? problems : "bad input");
    this.problems = typeof problems === "string" ? [{ kind: "other", message: problems }] : problems;
    this.subject = subject;
  }
}

/** The module could not be loaded. The cause is what it threw, if anything. */
export class LoadError extends Error {
  override readonly name = "LoadError";
  /** The likely cause, where it is a known one. */
  hint: string | undefined;
}

/** The setup file failed within an attempt, before the function was called. Another attempt may do better. */
export class AttemptNotBegun extends LoadError {}

/** A failure that callfn itself found in a run, and that has no stack worth showing. */
export class RunError extends Error {
  override readonly name: string = "RunError";
}

export class TeardownError extends RunError {}

export class TimeoutError extends RunError {
  override readonly name = "TimeoutError";
}

export class Interrupted extends RunError {
  override readonly name = "AbortError";
  readonly signal: "SIGINT" | "SIGTERM" | "SIGHUP";

  constructor(signal: Interrupted["signal"]) {
    super(`interrupted by ${signal}`);
    this.signal = signal;
  }
}

/** The reader of stdout has gone. */
export class OutputClosed extends RunError {
  override readonly name = "OutputClosed";
}

/** Bad input that was found only after the call began. */
export class BadInput extends RunError {
  override readonly name = "BadInput";
}

/** A call that returned, and marked itself as failed: by `process.exitCode`, or under `--exit-status` by its result. */
export class FalseResult extends RunError {
  override readonly name = "FalseResult";
}

/** The script called `process.exit` in the middle of a run. */
export class ScriptExited extends RunError {
  readonly status: number;

  constructor(status: number) {
    super(`the script called process.exit(${status}) before all rows were done`);
    this.status = status;
  }
}

/** A fault of work that a row left running after its verdict. */
export class LateError extends RunError {
  constructor(row: RowName, cause: unknown) {
    const { number, origin, record } = row;
    const where = origin && (origin.line === undefined ? origin.file : `${origin.file}, line ${origin.line}`);
    const redo = record
      ? ` Its record stays: to have the call made again, delete the journal's line with ${record.call}, or in PostgreSQL that row's record.`
      : "";
    const when = `after row ${number} (${where})${keyNote(row)} had ended`;
    super(`a failure came ${when}, most likely from work that it left running.${redo} It was`, { cause });
  }
}

/** A batch did not wholly succeed, and has said why. It has a cause if something other than a failed row ended it. */
export class BatchFailed extends RunError {
  override readonly name = "BatchFailed";
}

/** An error from a worker thread, which can't cross as itself. `report` is how it would have been shown. */
export class ThreadError extends Error {
  readonly report: string;

  constructor(name: string, message: string, report: string) {
    super(message);
    this.name = name;
    this.report = report;
  }
}

/** Whether a call was stopped from outside, and so neither failed nor is done. */
export const isStopped = (error: unknown): boolean => error instanceof Interrupted || error instanceof OutputClosed;
