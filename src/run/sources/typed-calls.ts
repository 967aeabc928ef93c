import { Conventions } from "../../bind/conventions.ts";
import { type Word, whereIs } from "../../bind/given.ts";
import { splitPrefixedFlags } from "../../bind/words.ts";
import { refuseLostDryRun } from "../../cli/npm/lost-flags.ts";
import { openFile } from "../../input/file.ts";
import { formatByName, readRows } from "../../input/reader.ts";
import { splitLine } from "../../input/typed-line.ts";
import type { Call } from "../../model/call.ts";
import type { Module, Target } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { located } from "../../model/problem.ts";
import type { Row, Source } from "../../model/row.ts";
import { bindCall } from "../binding.ts";
import type { Context } from "../context.ts";
import { findTarget, refuseEntryCall } from "../target.ts";

/** The class that a call constructs, as a dotted name. */
function classOf({ steps }: Call["target"]): string | undefined {
  const position = steps.findIndex((step) => step.kind === "new");
  return position < 0
    ? undefined
    : steps
        .slice(0, position)
        .map((step) => ("key" in step ? step.key : ""))
        .join(".");
}

/** `--batch` with no function: each line names its own. */
export function typedSource(context: Context, path: string): Source {
  const { inputFormat, threads } = context.options;
  if ((inputFormat ?? formatByName(path) ?? "lines") !== "lines") {
    throw new UsageError(
      `name the function to call for each row of ${path}, after the module. Without one, each line must be a call`,
    );
  }
  const targets = new Map<string, Target>();

  /** `isBuilt` says whether an earlier line constructed the class. */
  async function bindLine(name: string, words: string[], isBuilt: (className: string) => boolean): Promise<Call> {
    const target = targets.get(name) ?? (await findTarget(context, 0, name));
    targets.set(name, target);
    refuseEntryCall(context.catalog.modules[0] as Module, target, context);
    if (process.env.npm_lifecycle_event !== undefined) refuseLostDryRun(target, words);
    const className = classOf(target);
    if (className !== undefined && threads !== undefined)
      throw new UsageError(`calls in different threads can't share one ${className}. Leave out --threads`);
    if (className === undefined || !isBuilt(className)) return bindCall(context, { index: 0, name, target, words });
    if (splitPrefixedFlags(words, target.constructors ?? []).flags.length > 0) {
      throw new UsageError(`${className} was constructed by an earlier line, so --new. flags can't be given again`);
    }
    return bindCall(context, { index: 0, name, target, words }, (found) => ({ ...found, constructors: undefined }));
  }

  const file = openFile(path);
  const origin = { file: file.name, conventions: new Conventions() };

  async function* read(): AsyncGenerator<Row[]> {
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
        : {
            ...call,
            newArgs: first.newArgs,
            construct: first.construct,
            placeholders: [...first.placeholders, ...call.placeholders],
          };
    }

    let number = 0;
    for await (const entries of readRows(file.chunks(), { format: "lines", origin, options: context.options })) {
      const rows: Row[] = [];
      for (const entry of entries) {
        const words = entry.kind === "value" ? splitLine((entry.value as Word).text) : [];
        if (words?.length === 0) continue;
        const call = await callOf(words).catch((error) => {
          if (!(error instanceof UsageError)) throw error;
          return new UsageError(located(error.problems, whereIs(entry.origin)));
        });
        rows.push({ number: ++number, origin: entry.origin, call });
      }
      yield rows;
    }
  }

  return { kind: "typed", mayNameModules: true, isRepeatable: file.size !== undefined, read, close: file.close };
}
