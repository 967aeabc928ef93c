import type { Options } from "../model/options.ts";
import type { Row, Rows } from "../model/row.ts";
import type { Journal } from "./journal/journal.ts";

interface Selecting {
  options: Options;
  journal: Journal | undefined;
  onSkipped?(): void;
}

/** Decides for each row in turn whether this run has to make its call. Each pass over the rows needs its own. */
export function createSelector({ options: { shard }, journal, onSkipped }: Selecting): (row: Row) => boolean {
  // Repeats are counted over all shards, so that their journals can be joined.
  const isDone = journal?.startPass();
  let position = 0;
  return (row) => {
    const isSkipped = isDone?.(row);
    if (shard && position++ % shard.count !== shard.index - 1) return false;
    if (isSkipped) onSkipped?.();
    return !isSkipped;
  };
}

export async function* selected(rows: Rows, selecting: Selecting): Rows {
  const isWanted = selecting.journal || selecting.options.shard ? createSelector(selecting) : undefined;
  for await (const some of rows) yield isWanted ? some.filter(isWanted) : some;
}

export async function* repeated(rows: Rows, times: number): Rows {
  for await (const some of rows) for (const row of some) for (let turn = 0; turn < times; turn++) yield [{ ...row }];
}
