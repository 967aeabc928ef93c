import type { Options } from "../model/options.ts";
import { memberOf } from "../model/values.ts";
import { bytesOf, toJson } from "./json.ts";
import { type Cell, recordsOf } from "./records.ts";
import type { Renderer } from "./results.ts";
import { rowLine } from "./values.ts";

/** A row's result as it will be printed. */
export type RowOutput = string | Cell[][] | undefined;

export function rowRenderer({ json, format }: Options): Renderer {
  return { drain: collect, render: format ? recordsOf : json ? toJson : rowLine };
}

/** A row has one line, so a generator's items make a list, and a stream's chunks are joined. */
async function collect(sequence: Iterable<unknown> | AsyncIterable<unknown>): Promise<unknown> {
  const items: unknown[] = [];
  for await (const item of sequence) items.push(item);
  const chunks = items.map(bytesOf);
  if (items.length > 0 && chunks.every((chunk) => chunk !== undefined)) return Buffer.concat(chunks);
  return memberOf(sequence, "readableObjectMode") === false ? items.join("") : items;
}
