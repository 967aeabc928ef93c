import { namesModules } from "../../call/invoke.ts";
import type { Call } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { located, type Problem } from "../../model/problem.ts";
import type { Source } from "../../model/row.ts";
import { writeErr } from "../../output/streams.ts";
import { safeLine } from "../../output/text.ts";
import { bindCall, type Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { findTarget, refuseEntryCall } from "../target.ts";
import { fileSource } from "./file.ts";
import { typedSource } from "./typed-calls.ts";

/** Where a batch's calls come from. With no request, each line of the file names its own function. */
export async function sourceOf(context: Context, request: Request | undefined): Promise<Source> {
  const { isGlob, options } = context;
  refuseCombinations(options, isGlob, request !== undefined);
  if (!request) return typedSource(context, options.batch as string);
  if (isGlob) return globSource(context, request);
  if (options.each !== undefined) return (await import("./each.ts")).eachSource(context, request, options.each);
  if (options.batch !== undefined) return fileSource(context, request, options.batch);
  return listedSource("listed", [await bindCall(context, request)]);
}

function refuseCombinations(options: Options, isGlob: boolean, hasFunction: boolean): void {
  const { batch, each, key, chunk, shard, repeat = 1 } = options;
  const rows = batch !== undefined ? "--batch" : each !== undefined && "--each";
  const byRow = key !== undefined ? "--key" : chunk !== undefined && "--chunk";
  const { queue, journal, limit } = options;
  const reason = [
    queue &&
      !(rows && hasFunction) &&
      "--queue is for the rows of one function: it needs --batch or --each, and a function",
    queue && journal && "--queue and --journal don't combine: the queue is the journal",
    queue && shard && "--queue and --shard don't combine: the queue shares the rows out itself",
    queue && limit && "--queue and --limit don't combine: other machines would go on. Try a few rows without --queue",
    isGlob && rows && `${rows} takes one module, not a glob`,
    byRow &&
      !(rows && hasFunction) &&
      `${byRow} is for the rows of one function: it needs --batch or --each, and a function`,
    byRow && repeat > 1 && `--repeat makes several calls of one row, which ${byRow} would undo`,
    each !== undefined &&
      shard &&
      key === undefined &&
      "--shard with --each needs --key: a query's nth row differs between machines",
    each !== undefined && options.args !== undefined && "--args gives all the arguments, which leaves none for --each",
  ].find(Boolean);
  if (reason) throw new UsageError(reason);
}

/** A glob: the same call in each module that has the function. */
async function globSource(context: Context, { name, words }: Request): Promise<Source> {
  const { catalog, options } = context;
  const calls: Call[] = [];
  const problems: Problem[] = [];
  const skipped: string[] = [];
  for (const [index, module] of catalog.modules.entries()) {
    const { value } = catalog.ask("lookup", index, name, { private: options.private });
    if (value.kind === "unknown" || value.kind === "type-only" || value.kind === "unexported") {
      skipped.push(`note: skipped ${safeLine(module.word)}, which doesn't export ${safeLine(name)}\n`);
      continue;
    }
    try {
      const target = await findTarget(context, index, name);
      refuseEntryCall(module, target, context);
      calls.push(await bindCall(context, { index, name, target, words }));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      problems.push(...located(error.problems, module.word));
    }
  }
  if (problems.length > 0) throw new UsageError(problems);
  writeErr(skipped.join(""));
  return listedSource("glob", calls);
}

function listedSource(kind: Source["kind"], calls: Call[]): Source {
  async function* read() {
    yield calls.map((call, index) => ({ number: index + 1, origin: { file: call.module.word }, call }));
  }
  return { kind, mayNameModules: calls.some(namesModules), isRepeatable: true, read };
}
