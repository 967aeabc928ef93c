import { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Job } from "../model/row.ts";
import type { Journal, Ticket } from "./journal/journal.ts";

/** What becomes of a call: another shard has it, the journal has it already, or it runs. */
export type Selection = "elsewhere" | "done" | "run" | Ticket;

/** Decides for each call in turn. Repeats are counted over all shards, so that their journals can be joined. */
export function createSelector(shard: Options["shard"], journal: Journal | undefined): (job: Job) => Selection {
  const ticketOf = journal?.ticketer();
  let position = 0;
  return ({ call }) => {
    const ticket = call instanceof UsageError ? undefined : ticketOf?.(call);
    if (shard && position++ % shard.count !== shard.index - 1) return "elsewhere";
    if (!ticket) return "run";
    return journal?.isDone(ticket) ? "done" : ticket;
  };
}

export const isWanted = (selection: Selection): boolean => selection !== "elsewhere" && selection !== "done";
