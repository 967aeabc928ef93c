import type { Binder } from "../../bind/binder.ts";
import { Conventions } from "../../bind/conventions.ts";
import { Refusal } from "../../bind/given.ts";
import type { RawRow } from "../../bind/rows.ts";
import { openFile } from "../../input/file.ts";
import { withLookahead } from "../../input/lookahead.ts";
import { atLine, type Entry } from "../../input/parser.ts";
import { formatByName, readRows } from "../../input/reader.ts";
import { warn } from "../../input/warnings.ts";
import type { Call } from "../../model/call.ts";
import { shapesOf } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { InputFormat } from "../../model/options.ts";
import type { Job, Jobs } from "../../model/row.ts";
import { containsKind } from "../../model/shape.ts";

type Bound = Call | Refusal;

/** One function, called for each row of a file. `bindChecked` is given where rows may name exports. */
export function rowJobs(
  path: string,
  inputFormat: InputFormat | undefined,
  binder: Binder,
  bindChecked: ((row: RawRow) => Promise<Bound>) | undefined,
): Jobs {
  const source = openFile(path);
  const isRepeatable = source.size !== undefined;
  const origin = { file: source.name, conventions: new Conventions(!isRepeatable), trusted: true };
  const judge = (header: string[], line: number) => binder.judgeHeader(header, atLine(origin, line));
  const keepsSpaces = containsKind(shapesOf(binder.drafts.map(({ signature }) => signature)), "string", "any");
  const reading = { format: inputFormat ?? formatByName(path), origin, judge, keepsSpaces };
  const bind = (entry: Entry) => (entry.kind === "bad" ? new Refusal([entry.problem]) : binder.bind(entry));

  async function* read(): AsyncGenerator<Job[]> {
    let row = 0;
    const jobOf = ({ origin }: Entry, call: Bound): Job => ({
      row: ++row,
      origin,
      call: call instanceof Refusal ? new UsageError(call.problems) : call,
    });
    async function jobsOf(pairs: [Entry, Bound][]): Promise<Job[]> {
      const jobs: Job[] = [];
      for (const [entry, call] of pairs) {
        const mustCheck = bindChecked && entry.kind !== "bad" && !(call instanceof Refusal);
        jobs.push(jobOf(entry, mustCheck ? await bindChecked(entry) : call));
      }
      return jobs;
    }

    const lookahead = withLookahead(bind);
    for await (const entries of readRows(source.chunks(), reading)) {
      if (!isRepeatable) yield jobsOf(lookahead.push(entries));
      else if (bindChecked) yield jobsOf(entries.map((entry) => [entry, bind(entry)]));
      else yield entries.map((entry) => jobOf(entry, bind(entry)));
    }
    yield jobsOf(lookahead.end());
    if (row === 0) warn(`${source.name} has no rows`);
  }

  return { isRepeatable, read, hasLearned: () => origin.conventions.hasLearned, close: source.close };
}
