import { Conventions } from "../../bind/conventions.ts";
import { type Word, whereIs } from "../../bind/given.ts";
import { openFile } from "../../input/file.ts";
import { readRows } from "../../input/reader.ts";
import { splitLine } from "../../input/typed-line.ts";
import type { Call } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import { located } from "../../model/problem.ts";
import type { Job, Jobs } from "../../model/row.ts";

/** Makes the call that a line's words spell. `isBuilt` says whether an earlier line constructed the target's class. */
export type BindLine = (name: string, words: string[], isBuilt: (className: string) => boolean) => Promise<Call>;

/** The class that a call constructs, as a dotted name. */
export function classOf({ steps }: Call["target"]): string | undefined {
  const position = steps.findIndex((step) => step.kind === "new");
  return position < 0
    ? undefined
    : steps
        .slice(0, position)
        .map((step) => ("key" in step ? step.key : ""))
        .join(".");
}

/** A file in which each line is a call as one would type it. */
export function typedCallJobs(path: string, bindLine: BindLine): Jobs {
  const source = openFile(path);
  const origin = { file: source.name, conventions: new Conventions() };

  async function* read(): AsyncGenerator<Job[]> {
    /** How each class is constructed: by the first line that uses it. */
    const built = new Map<string, Call>();
    async function callOf(line: string[] | undefined): Promise<Call> {
      if (!line) throw new UsageError("a quote is left open, or the line ends in a backslash");
      const [name = "", ...words] = line;
      const call = await bindLine(name, words, (className) => built.has(className));
      const className = classOf(call.target);
      if (className === undefined) return call;
      const first = built.get(className) ?? call;
      built.set(className, first);
      return first === call
        ? call
        : { ...call, newArgs: first.newArgs, placeholders: [...first.placeholders, ...call.placeholders] };
    }

    let row = 0;
    for await (const entries of readRows(source.chunks(), { format: "lines", origin })) {
      const jobs: Job[] = [];
      for (const entry of entries) {
        const words = entry.kind === "value" ? splitLine((entry.value as Word).text) : [];
        if (words?.length === 0) continue;
        const call = await callOf(words).catch((error) => {
          if (!(error instanceof UsageError)) throw error;
          return new UsageError(located(error.problems, whereIs(entry.origin)));
        });
        jobs.push({ row: ++row, origin: entry.origin, call });
      }
      yield jobs;
    }
  }

  return { isRepeatable: source.size !== undefined, read, hasLearned: () => false, close: source.close };
}
