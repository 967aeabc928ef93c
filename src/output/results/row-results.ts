import type { Options } from "../../model/options.ts";
import { memberOf } from "../../model/values.ts";
import { rowLine } from "./bare-text.ts";
import type { Renderer, Sequence } from "./printer.ts";
import { type Cell, recordsOf } from "./tabulate.ts";
import { bytesOf, toJson } from "./to-json.ts";

/** A row's result as it will be printed. */
export type RowOutput = string | Cell[][] | undefined | WithStatus;

/** The body of a response, and the line for stderr that goes with it. */
class WithStatus {
  readonly status: string;
  readonly body: unknown;
  /** Results that wait their turn are limited by their length. */
  readonly length: number;

  constructor(status: string, body: unknown) {
    this.status = status;
    this.body = body;
    this.length = Number(memberOf(body, "length") ?? 0);
  }
}

export function rowRenderer({ json, format }: Options): Renderer {
  const render = format ? recordsOf : json ? toJson : rowLine;

  return {
    items(sequence) {
      const items: unknown[] = [];
      return { add: (item) => items.push(item), end: () => asOne(items, sequence) };
    },
    async response(response) {
      const { readResponse, statusLine } = await import("./response.ts");
      const status = statusLine(response);
      const read = await readResponse(response);
      return json ? read : new WithStatus(status, render(read.body ?? undefined));
    },
    blob: async (blob) => Buffer.from(await blob.arrayBuffer()),
    render: (value) => (typeof value === "object" && value instanceof WithStatus ? value : render(value)),
  };
}

/** A row has one line, so a generator's items make a list, and a stream's chunks are joined. */
function asOne(items: unknown[], sequence: Sequence): unknown {
  const chunks = items.map(bytesOf);
  if (items.length > 0 && chunks.every((chunk) => chunk !== undefined)) return Buffer.concat(chunks);
  return memberOf(sequence, "readableObjectMode") === false ? items.join("") : items;
}
