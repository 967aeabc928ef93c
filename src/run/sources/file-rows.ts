import { Refusal } from "../../bind/given.ts";
import { openFile } from "../../input/file.ts";
import { jsonRow } from "../../input/json-rows.ts";
import { withLookahead } from "../../input/lookahead.ts";
import { type Entry, originOf } from "../../input/parser.ts";
import { countPlainRows } from "../../input/plain-rows.ts";
import { formatByName, readRows } from "../../input/reader.ts";
import type { Call } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import type { Row, Source } from "../../model/row.ts";
import { containsKind } from "../../model/shape.ts";
import { warn } from "../../output/errors/warnings.ts";
import type { Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { bindArguments, bindElements } from "./row-binding.ts";

type Bound = Call | Refusal;

/** `--batch` with a function: a call for each row of a file. */
export async function fileSource(context: Context, request: Request, path: string): Promise<Source> {
  const file = openFile(path);
  const isRepeatable = file.size !== undefined;
  const { options } = context;
  const origin = { ...originOf(file.name, options, !isRepeatable), trusted: true };
  const binding = await (options.chunk === undefined ? bindArguments : bindElements)(context, request, origin);
  const { judge, bindChecked, complete, callWith, restore, samples } = binding;
  const keepsSpaces = containsKind(binding.shapes, "string", "any");
  const reading = { format: options.inputFormat ?? formatByName(path), origin, judge, keepsSpaces, options };
  const bind = (entry: Entry) => (entry.kind === "bad" ? new Refusal([entry.problem]) : binding.bind(entry));

  async function* read(): AsyncGenerator<Row[]> {
    let number = 0;
    function rowOf(entry: Entry, call: Bound): Row {
      if (call instanceof Refusal)
        return { number: ++number, origin: entry.origin, call: new UsageError(call.problems) };
      const row = { number: ++number, origin: entry.origin, call };
      return complete && entry.kind !== "bad" ? complete(row, entry, call) : row;
    }
    async function rowsOf(pairs: [Entry, Bound][]): Promise<Row[]> {
      const rows: Row[] = [];
      for (const [entry, call] of pairs) {
        const mustCheck = bindChecked && entry.kind !== "bad" && !(call instanceof Refusal);
        rows.push(rowOf(entry, mustCheck ? await bindChecked(entry) : call));
      }
      return rows;
    }

    const lookahead = withLookahead(bind);
    for await (const entries of readRows(file.chunks(), reading)) {
      if (!isRepeatable) yield rowsOf(lookahead.push(entries));
      else if (bindChecked) yield rowsOf(entries.map((entry) => [entry, bind(entry)]));
      else yield entries.map((entry) => rowOf(entry, bind(entry)));
    }
    yield rowsOf(lookahead.end());
    if (number === 0) warn(`${file.name} has no rows`);
  }

  async function countIfPlain(vet: (call: Call) => void): Promise<number | undefined> {
    const { patternFor } = binding;
    if (!patternFor || reading.format !== "jsonl" || (options.encoding ?? options.column)) return undefined;
    return countPlainRows(file.chunks(), file.name, (text, line) => {
      const entry = jsonRow(text, origin, line);
      const call = bind(entry);
      if (call instanceof Refusal || entry.kind !== "value") return undefined;
      vet(call);
      return patternFor(entry);
    });
  }

  return {
    kind: "file",
    mayNameModules: bindChecked !== undefined,
    isRepeatable,
    read,
    countIfPlain,
    callWith,
    restore,
    samples,
    hasLearned: () => origin.conventions.hasLearned,
    close: file.close,
  };
}
