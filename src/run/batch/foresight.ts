import { setTimeout as sleep } from "node:timers/promises";
import type { Options } from "../../model/options.ts";
import type { RowList, Source } from "../../model/row.ts";
import type { Keeper } from "../../record/keeper.ts";
import { createSelector } from "./selection.ts";
import { repeated } from "./stages.ts";

/** The calls get their turn this often while a list is counted. */
const SLICE_MS = 20;

/**
 * How many rows of an `--each` list this run has to call, for its progress. Which rows are left out is known only by
 * going through them all, so that is put off until a run has lasted long enough for someone to ask.
 */
export function createForesight(source: Source, keeper: Keeper | undefined, options: Options) {
  const { repeat = 1, limit = Number.POSITIVE_INFINITY, key, shard } = options;
  const isFiltered = key !== undefined || shard !== undefined || (keeper !== undefined && !keeper.isEmpty);
  let total: number | undefined;
  let isCounting = false;
  let isOver = false;

  async function count(list: RowList): Promise<void> {
    const { choose } = createSelector(source, options, () => {});
    const rows = repeat === 1 ? list.read() : repeated(list.read(), repeat);
    let wanted = 0;
    let lastTurn = performance.now();
    for await (const some of keeper && !keeper.isEmpty ? keeper.identify(rows) : rows) {
      for (const row of some) {
        if (choose(row) === "call") wanted++;
        if (wanted === limit) break;
        if (performance.now() - lastTurn < SLICE_MS) continue;
        await sleep(0, undefined, { ref: false });
        if (isOver) return;
        lastTurn = performance.now();
      }
      if (wanted === limit) break;
    }
    total = wanted;
  }

  return {
    /** Nothing until it is known. Asking begins the count. */
    total(): number | undefined {
      const list = isCounting ? undefined : source.list?.();
      if (!list) return total;
      if (!isFiltered) return Math.min(list.size * repeat, limit);
      isCounting = true;
      // The run meets the same fault at that row, and reports it there.
      count(list).catch(() => {});
      return undefined;
    },
    stop(): void {
      isOver = true;
    },
  };
}

export type Foresight = ReturnType<typeof createForesight>;
