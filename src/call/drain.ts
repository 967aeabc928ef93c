import { memberOf } from "../model/values.ts";
import type { Renderer, Sequence } from "../output/results/printer.ts";
import type { WebResponse } from "../output/results/web.ts";
import { fullTurn } from "../process/turns.ts";
import { type Subscription, subscribeTo } from "./observable.ts";
import type { ResultKind } from "./result-kind.ts";

interface Draining {
  renderer: Renderer;
  signal: AbortSignal | undefined;
  /** Hears that the signal will now close the result, though the function may not take one. */
  onClosable(): void;
  /** Is given a subscription for as long as it is open. The result lets go of it. */
  hold(subscription: Subscription): () => void;
}

/** A result that has been read to its end, and what is left to print of it. */
interface Drained {
  value: unknown;
  shown: unknown;
}

type Reader = (result: never, draining: Draining) => Promise<unknown>;

const READERS: Partial<Record<ResultKind, Reader>> = {
  promises: awaitAll,
  response: (response: WebResponse, draining) => draining.renderer.response(response, (body) => read(body, draining)),
  blob: (blob: Blob, draining) => draining.renderer.blob(blob, (body) => read(body, draining)),
  generator: readClosable,
  sequence: readClosable,
  observable(observable: object, draining) {
    const subscription = subscribeTo(observable);
    return readClosable(subscription, draining).finally(draining.hold(subscription));
  },
};

/** Whether some of the call's work is still to come. */
export const needsDraining = (kind: ResultKind): boolean => kind !== "value" && READERS[kind] !== undefined;

/** The one place where a result is read to its end, which is part of the call. */
export async function drain(result: unknown, kind: ResultKind, draining: Draining): Promise<Drained> {
  // Promises are at work already, and their rejections must be heard. Nothing else is begun once time is up.
  if (kind !== "promises") draining.signal?.throwIfAborted();
  const shown = await READERS[kind]?.(result as never, draining);
  return { value: kind === "promises" ? shown : result, shown };
}

/** Waits for the rest even after one has failed, so that neither a retry nor a rollback overlaps them. */
async function awaitAll(promises: unknown[]): Promise<unknown[]> {
  return (await Promise.allSettled(promises)).map((one) => {
    if (one.status === "rejected") throw one.reason;
    return one.value;
  });
}

function readClosable(sequence: Sequence, draining: Draining): Promise<unknown> {
  draining.onClosable();
  return read(sequence, draining);
}

/** Between items, signals and timers are heard this often. */
const TURN_MS = 20;

async function read(sequence: Sequence, { renderer, signal }: Draining): Promise<unknown> {
  const sink = renderer.items(sequence);
  let lastTurn = Date.now();
  for await (const item of signal ? closedBy(signal, sequence) : sequence) {
    sink.add(item);
    if (signal && Math.abs(Date.now() - lastTurn) > TURN_MS) {
      await fullTurn();
      lastTurn = Date.now();
    }
    signal?.throwIfAborted();
  }
  return sink.end();
}

/** A source that has fallen silent is closed too, and not only at its next item. */
function closedBy(signal: AbortSignal, sequence: Sequence): Sequence {
  if (typeof memberOf(sequence, Symbol.asyncIterator) !== "function") return sequence;
  const iterator = (sequence as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  let closing: Promise<IteratorResult<unknown>> | undefined;
  const close = () => {
    closing ??= (async () => (await iterator.return?.()) ?? { done: true, value: undefined })();
    return closing;
  };
  // The call has failed for the signal's reason, whatever goes wrong in closing.
  signal.addEventListener("abort", () => void close().catch(() => {}));
  return { [Symbol.asyncIterator]: () => ({ next: () => iterator.next(), return: close }) };
}
