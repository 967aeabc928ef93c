import type { OnStray } from "./faults.ts";

/** What the owner of a lifetime makes of an error. */
export interface Policy {
  /** `own` is the status that the script set, or 0. */
  statusOf(error: unknown, own: number): number;
  report(error: unknown): void | Promise<void>;
  /** In one line, for a process that can't wait. */
  reportNow(error: unknown): void;
  /** In a worker thread, hands a fault that no call in flight answers for to the main one. */
  passOn?: OnStray;
}
