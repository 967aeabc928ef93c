import { type Caller, checkResult, checkTruth, settled } from "../call/invoke.ts";
import type { Call } from "../model/call.ts";
import type { Options } from "../model/options.ts";
import { isThenable, memberOf } from "../model/values.ts";
import { bytesOf, toJson } from "./json.ts";
import { type Cell, recordsOf } from "./records.ts";
import { written } from "./results.ts";
import { isSequence, rowLine } from "./values.ts";

/** A row's result as it will be printed: made at once, since it may wait its turn while later calls change the value. */
export type Rendered = string | Cell[][] | undefined;

/** Makes calls, here or in other threads. A synchronous function is answered synchronously. */
export interface Performer extends Pick<Caller, "isPrepared" | "prepare"> {
  perform(call: Call, signal: AbortSignal | undefined): Rendered | Promise<Rendered>;
  /** Keeps the process alive for work that the calls left pending elsewhere. */
  awaitPendingWork?(): void;
}

export function localPerformer(caller: Caller, { json, format, exitStatus }: Options): Performer {
  const render = format ? recordsOf : json ? toJson : rowLine;

  function finish(call: Call, value: unknown): Rendered {
    checkResult(call, value);
    const rendered = written<Rendered>(() => render(value));
    if (exitStatus) checkTruth(value, rendered);
    return rendered;
  }

  async function finishLater(call: Call, result: unknown): Promise<Rendered> {
    const value = await result;
    return finish(call, isSequence(value) ? await collect(value) : value);
  }

  return {
    isPrepared: caller.isPrepared,
    prepare: caller.prepare,
    perform(call, signal) {
      const result = caller.invoke(call, signal);
      return isThenable(result) || isSequence(result) ? settled(finishLater(call, result)) : finish(call, result);
    },
  };
}

/** A row has one line, so a generator's items make a list, and a stream's chunks are joined. */
async function collect(sequence: Iterable<unknown> | AsyncIterable<unknown>): Promise<unknown> {
  const items: unknown[] = [];
  for await (const item of sequence) items.push(item);
  const chunks = items.map(bytesOf);
  if (items.length > 0 && chunks.every((chunk) => chunk !== undefined)) return Buffer.concat(chunks);
  return memberOf(sequence, "readableObjectMode") === false ? items.join("") : items;
}
