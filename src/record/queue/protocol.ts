import type { Standing } from "../keeper.ts";
import type { RunOutcome } from "../run-record.ts";

/* What the main thread and the queue's thread say to each other. */

export type FromQueue =
  | { kind: "answer"; id: number; value?: unknown; error?: string }
  | { kind: "jobs"; jobs: Leased[] }
  | { kind: "counts"; counts: Standing }
  | { kind: "away" | "finished" }
  | { kind: "lost"; error: string };

export type ToQueue =
  | { kind: "ask"; id: number; name: string; args: unknown[] }
  | ({ kind: "verdict"; id: string } & Ending)
  | { kind: "outcome"; outcome: RunOutcome }
  | { kind: "halt"; running: Set<string> }
  /** `reply` gets a 1, and then the counts. */
  | { kind: "exit"; reply: Int32Array };

/** A job that is this process's to call. */
export interface Leased {
  id: string;
  data: unknown;
}

/** With neither, the call is done. */
export interface Ending {
  failure?: string;
  isUnmade?: boolean;
}
