import type { Module } from "../model/catalog.ts";
import type { Options } from "../model/options.ts";
import type { Source } from "../model/row.ts";
import type { Lifetime } from "../process/lifetime.ts";
import type { Keeper } from "./keeper.ts";
import type { Status } from "./status.ts";

export interface Keeping {
  /** The command's module, or the first that its glob matches. */
  module: Module;
  /** The module or the glob, as it was typed. */
  word: string;
  source: Source;
  options: Options;
  lifetime: Lifetime;
}

/** Any other kind of URL is refused there, and not taken for a file, whose name messages would show. */
const isOnServer = (journal: string | undefined): journal is string => /^[a-z][\w+]+:\/\//i.test(journal ?? "");

/** The keeper that the options name, with what it holds read. Under `--check` it is only ever read. */
export async function openKeeper(keeping: Keeping): Promise<Keeper | undefined> {
  const { journal, queue, check } = keeping.options;
  if (queue !== undefined && check) return (await import("./queue/preview.ts")).previewQueue(queue, keeping);
  if (queue !== undefined) return (await import("./queue/queue.ts")).openQueue(queue, keeping);
  if (isOnServer(journal)) return (await import("./postgres/journal.ts")).openPostgresJournal(journal, keeping);
  if (journal !== undefined) return (await import("./journal/journal.ts")).openJournal(journal, keeping);
  return undefined;
}

/** How the journal or the queue that the options name stands. It changes nothing. */
export async function readStatus(options: Options): Promise<Status> {
  const { journal = "", queue } = options;
  if (queue !== undefined) return (await import("./queue/managing.ts")).readQueueStatus(queue);
  if (isOnServer(journal)) return (await import("./postgres/status.ts")).readPostgresStatus(journal);
  return (await import("./journal/status.ts")).journalStatus(journal);
}
