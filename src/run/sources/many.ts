import { splitConstructorFlags } from "../../bind/words.ts";
import { formatByName } from "../../input/reader.ts";
import type { Call } from "../../model/call.ts";
import { type Module, shapesOfTarget, type Target } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { located, type Problem } from "../../model/problem.ts";
import type { Job, Jobs } from "../../model/row.ts";
import { containsKind } from "../../model/shape.ts";
import { writeErr } from "../../output/streams.ts";
import { safeLine } from "../../output/text.ts";
import { bindCall, moduleOf, openBinding, type Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { findTarget, refuseEntryCall } from "../target.ts";
import { rowJobs } from "./file.ts";
import { classOf, typedCallJobs } from "./typed-calls.ts";

/** Where a batch's calls come from. `isSettled` says that no row can refer to a module that isn't yet known. */
export interface Supply {
  jobs: Jobs;
  isSettled: boolean;
  isGlob?: boolean;
}

/** `--batch` with a function: a call for each row. */
export async function rowSupply(context: Context, request: Request, path: string): Promise<Supply> {
  const isPartial = containsKind(shapesOfTarget(request.target), "unread");
  const { binder, bindChecked } = await openBinding(context, request, isPartial ? "all" : undefined);
  const problems = binder.sharedProblems();
  if (problems.length > 0)
    throw new UsageError(problems, { module: moduleOf(context, request), target: request.target });
  return { jobs: rowJobs(path, context.options.inputFormat, binder, bindChecked), isSettled: !bindChecked };
}

/** `--batch` with no function: each line names its own. */
export function typedSupply(context: Context, path: string): Supply {
  const { inputFormat, threads } = context.options;
  if ((inputFormat ?? formatByName(path) ?? "lines") !== "lines") {
    throw new UsageError(
      `name the function to call for each row of ${path}, after the module. Without one, each line must be a call`,
    );
  }
  const targets = new Map<string, Target>();
  const jobs = typedCallJobs(path, async (name, words, isBuilt) => {
    const target = targets.get(name) ?? (await findTarget(context, 0, name));
    targets.set(name, target);
    refuseEntryCall(context.catalog.modules[0] as Module, target, context);
    const className = classOf(target);
    if (className !== undefined && threads !== undefined)
      throw new UsageError(`calls in different threads can't share one ${className}. Leave out --threads`);
    if (className === undefined || !isBuilt(className)) return bindCall(context, { index: 0, name, target, words });
    if (splitConstructorFlags(words, target.constructors ?? []).flags.length > 0) {
      throw new UsageError(`${className} was constructed by an earlier line, so --new. flags can't be given again`);
    }
    return bindCall(context, { index: 0, name, target, words }, (found) => ({ ...found, constructors: undefined }));
  });
  return { jobs, isSettled: false };
}

/** A glob: the same call in each module that has the function. */
export async function globSupply(context: Context, name: string, words: string[]): Promise<Supply> {
  const { catalog, options } = context;
  const calls: Call[] = [];
  const problems: Problem[] = [];
  const skipped: string[] = [];
  for (const [index, module] of catalog.modules.entries()) {
    const { value } = await catalog.ask("lookup", index, name, { private: options.private });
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
  return { ...listedSupply(calls), isGlob: true };
}

/** Calls that are already made. */
export function listedSupply(calls: Call[]): Supply {
  async function* read() {
    yield calls.map((call, index): Job => ({ row: index + 1, origin: { file: call.module.word }, call }));
  }
  return { jobs: { isRepeatable: true, read, hasLearned: () => false, close() {} }, isSettled: true };
}
