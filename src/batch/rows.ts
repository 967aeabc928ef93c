import type { Binder } from "../bind/binder.ts";
import { Conventions } from "../bind/conventions.ts";
import { Refusal, whereIs } from "../bind/given.ts";
import { withLookahead } from "../input/lookahead.ts";
import { atLine, type Entry } from "../input/parser.ts";
import { formatByName, readRows } from "../input/rows.ts";
import { openSource } from "../input/source.ts";
import { warn } from "../input/warnings.ts";
import type { Call } from "../model/call.ts";
import { UsageError } from "../model/errors.ts";
import type { InputFormat } from "../model/options.ts";
import type { Job, Jobs } from "./job.ts";

/** One function, called for each row of a file. `checkExports` is given where rows may name exports. */
export function rowJobs(
  path: string,
  inputFormat: InputFormat | undefined,
  binder: Binder,
  checkExports: ((call: Call) => Promise<Call | Refusal>) | undefined,
): Jobs {
  const source = openSource(path);
  const isRepeatable = source.size !== undefined;
  const origin = { file: source.name, conventions: new Conventions(!isRepeatable), trusted: true };
  const judge = (header: string[], line: number) => binder.judgeHeader(header, atLine(origin, line));
  const bind = (entry: Entry) => (entry.kind === "bad" ? new Refusal([entry.problem]) : binder.bind(entry));

  async function* read(): AsyncGenerator<Job[]> {
    let row = 0;
    const jobOf = ({ origin }: Entry, call: Call | Refusal): Job => ({
      row: ++row,
      origin,
      call: call instanceof Refusal ? new UsageError(call.problems) : call,
    });
    const checked = async (jobs: Job[]) => {
      for (const job of checkExports ? jobs : []) {
        const result = job.call instanceof UsageError ? undefined : await checkExports?.(job.call);
        if (result instanceof Refusal)
          job.call = new UsageError(result.problems.map((problem) => ({ ...problem, where: whereIs(job.origin) })));
      }
      return jobs;
    };
    const lookahead = isRepeatable ? undefined : withLookahead(bind);
    for await (const entries of readRows(source.chunks(), {
      format: inputFormat ?? formatByName(path),
      origin,
      table: { judge, warn },
    })) {
      yield checked(
        lookahead
          ? lookahead.push(entries).map((pair) => jobOf(...pair))
          : entries.map((entry) => jobOf(entry, bind(entry))),
      );
    }
    if (lookahead) yield checked(lookahead.end().map((pair) => jobOf(...pair)));
  }

  return { isRepeatable, read, hasLearned: () => origin.conventions.hasLearned, close: source.close };
}
