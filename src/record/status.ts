import type { RunBeginning, RunOutcome } from "./run-record.ts";

/** How a journal or a queue stands. `--status --json` prints it as it is. */
export interface Status {
  done: number;
  /** These two are a queue's. */
  waiting?: number;
  running?: number;
  /** The oldest first. */
  runs: RunStatus[];
  /** The rows that have failed and are not done since, each with its latest failure, the oldest first. */
  failures: Failure[];
}

export type RunStatus = RunBeginning & { ended: string | null } & RunOutcome;

export interface Failure {
  module: string;
  function: string | null;
  row: number;
  key: string | null;
  error: string;
  at: string;
}
