import { Refusal } from "../../bind/given.ts";
import { openFile } from "../../input/file.ts";
import { withLookahead } from "../../input/lookahead.ts";
import { atLine, type Entry, originOf } from "../../input/parser.ts";
import { formatByName, readRows } from "../../input/reader.ts";
import { warn } from "../../input/warnings.ts";
import type { Call } from "../../model/call.ts";
import { shapesOf, shapesOfTarget } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Row, Source } from "../../model/row.ts";
import { containsKind } from "../../model/shape.ts";
import { moduleOf, openBinding, type Request } from "../binding.ts";
import type { Context } from "../context.ts";

type Bound = Call | Refusal;

/** `--batch` with a function: a call for each row of a file. */
export async function fileSource(context: Context, request: Request, path: string): Promise<Source> {
  const isPartial = containsKind(shapesOfTarget(request.target), "unread");
  const { binder, bindChecked } = await openBinding(context, request, isPartial ? "all" : undefined);
  const problems = binder.sharedProblems();
  if (problems.length > 0)
    throw new UsageError(problems, { module: moduleOf(context, request), target: request.target });

  const file = openFile(path);
  const isRepeatable = file.size !== undefined;
  const { options } = context;
  const origin = { ...originOf(file.name, options, !isRepeatable), trusted: true };
  const judge = (header: string[], line: number) => binder.judgeHeader(header, atLine(origin, line));
  const keepsSpaces = containsKind(shapesOf(binder.drafts.map(({ signature }) => signature)), "string", "any");
  const reading = { format: options.inputFormat ?? formatByName(path), origin, judge, keepsSpaces, options };
  const bind = (entry: Entry) => (entry.kind === "bad" ? new Refusal([entry.problem]) : binder.bind(entry));

  async function* read(): AsyncGenerator<Row[]> {
    let number = 0;
    const rowOf = ({ origin }: Entry, call: Bound): Row => ({
      number: ++number,
      origin,
      call: call instanceof Refusal ? new UsageError(call.problems) : call,
    });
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

  return {
    kind: "file",
    mayNameModules: bindChecked !== undefined,
    isRepeatable,
    read,
    hasLearned: () => origin.conventions.hasLearned,
    close: file.close,
  };
}
