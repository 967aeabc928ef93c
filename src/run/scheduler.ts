import { CATCH_UP } from "../model/row.ts";
import { fullTurn, nextTurn } from "../process/turns.ts";

/** How many finished rows may wait for a slow one ahead of them, and how much text they may hold. */
const WAITING_ROWS = 10_000;
const WAITING_SIZE = 64 * 1024 * 1024;
/** Synchronous calls give the event loop a turn this often, for signals and timers. */
const TURN_MS = 5;

export interface Work<Item, Result> {
  items: AsyncIterable<Iterable<Item>>;
  concurrency: number;
  /** Results are then delivered as they end. */
  isUnordered?: boolean;
  /** Asked when there is room for an item. If something must be loaded first, a promise of the item to run, or of none. */
  prepare(item: Item): Promise<Item | undefined> | undefined;
  /** Never throws or rejects. */
  run(item: Item): Result | Promise<Result>;
  sizeOf(result: Result): number;
  /** Called in the order of the input. */
  deliver(item: Item, result: Result): void;
  /** Called as each ends, after it is delivered if its turn has come. It takes up room until a promise from this resolves. */
  keep?(item: Item, result: Result): void | Promise<void>;
}

export type Scheduler<Item> = ReturnType<typeof schedule<Item, unknown>>;

/** Runs items side by side and delivers their results in order, in bounded memory. */
export function schedule<Item, Result>(work: Work<Item, Result>) {
  const queue = new Map<number, { item: Item; result: Result }>();
  const unfinished = new Map<number, Item>();
  let newest: Item | undefined;
  /** How many have ended, and are still being kept. */
  let keeping = 0;
  let started = 0;
  let delivered = 0;
  let waitingSize = 0;
  let isStopped = false;
  let wake = () => {};
  let onStop = () => {};
  const change = () => new Promise<void>((resolve) => (wake = resolve));
  const inFlight = () => unfinished.size + keeping;
  const isFull = () => inFlight() >= work.concurrency || queue.size >= WAITING_ROWS || waitingSize >= WAITING_SIZE;

  function finish(position: number, item: Item, result: Result): void {
    deliverInTurn(position, item, result);
    const kept = work.keep?.(item, result);
    if (!kept) return;
    keeping++;
    void kept.then(() => {
      keeping--;
      wake();
    });
  }

  function deliverInTurn(position: number, item: Item, result: Result): void {
    if (work.isUnordered) {
      work.deliver(item, result);
      return;
    }
    if (position !== delivered) {
      queue.set(position, { item, result });
      waitingSize += work.sizeOf(result);
      return;
    }
    work.deliver(item, result);
    for (let next = queue.get(++delivered); next; next = queue.get(++delivered)) {
      queue.delete(delivered);
      waitingSize -= work.sizeOf(next.result);
      work.deliver(next.item, next.result);
    }
  }

  function start(item: Item): void {
    const position = started++;
    newest = item;
    const result = work.run(item);
    if (!(result instanceof Promise)) {
      finish(position, item, result);
      return;
    }
    unfinished.set(position, item);
    void result.then((settled) => {
      unfinished.delete(position);
      finish(position, item, settled);
      wake();
    });
  }

  /** The next items, or undefined at the end. A stop must not wait for a pipe that has gone quiet. */
  function nextItems(iterator: AsyncIterator<Iterable<Item>>): Promise<Iterable<Item> | undefined> {
    return new Promise((resolve, reject) => {
      onStop = () => resolve([]);
      iterator.next().then(({ value }) => resolve(value), reject);
    });
  }

  /** True if every item was seen. */
  async function feed(): Promise<boolean> {
    const iterator = work.items[Symbol.asyncIterator]();
    let lastTurn = Date.now();
    const isTurnDue = () => Math.abs(Date.now() - lastTurn) > TURN_MS;
    async function takeTurn(): Promise<void> {
      await fullTurn();
      lastTurn = Date.now();
    }
    while (!isStopped) {
      const items = await nextItems(iterator);
      if (!items) return true;
      while (items === CATCH_UP && inFlight() > 0 && !isStopped) await change();
      let isEmpty = true;
      for (const item of items) {
        isEmpty = false;
        if (isTurnDue()) await takeTurn();
        const preparing = isStopped ? undefined : work.prepare(item);
        const ready = preparing ? await preparing : item;
        if (isStopped) return false;
        if (preparing && ready === undefined) continue;
        start(ready as Item);
        // A call that has nothing to wait for gets its verdict before the next one, which may never end, starts.
        if (unfinished.size > 0 && !isFull()) await new Promise((resolve) => process.nextTick(resolve)).then(nextTurn);
        // The next item is taken only once there is room for it.
        while (isFull() && !isStopped) await change();
        if (isStopped) return false;
      }
      // A source all of whose rows are left out may never wait for anything.
      if (isEmpty && isTurnDue()) await takeTurn();
    }
    return false;
  }

  return {
    async run(): Promise<boolean> {
      try {
        return await feed();
      } finally {
        while (inFlight() > 0) await change();
      }
    },
    /** Starts nothing more. Those that are running end, and are delivered. */
    stop(): void {
      isStopped = true;
      wake();
      onStop();
    },
    /** For a process that is exiting: delivers the results that were waiting, and passes each unfinished item in its turn. */
    abandon(onUnfinished: (item: Item) => void): void {
      if (work.isUnordered) for (const item of new Set([...unfinished.values(), newest as Item])) onUnfinished(item);
      for (; delivered < started && !work.isUnordered; delivered++) {
        const ended = queue.get(delivered);
        if (ended) work.deliver(ended.item, ended.result);
        // One that is still in its first, synchronous stretch isn't yet among the unfinished.
        else onUnfinished(unfinished.get(delivered) ?? (newest as Item));
      }
      queue.clear();
    },
  };
}
