import { namesModules } from "../../call/invoke.ts";
import { refuseCombinations } from "../../cli/parse/combinations.ts";
import type { Call } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { located, type Problem } from "../../model/problem.ts";
import type { Source } from "../../model/row.ts";
import { warn } from "../../output/errors/warnings.ts";
import { writeErr } from "../../output/streams/streams.ts";
import { safeLine } from "../../output/text.ts";
import { withoutExtension } from "../../record/identity/module-names.ts";
import { bindCall, type Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { findTarget, refuseEntryCall } from "../target.ts";
import { fileSource } from "./file-rows.ts";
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

/** A glob: the same call in each module that has the function. */
async function globSource(context: Context, { name, words }: Request): Promise<Source> {
  const { catalog, options } = context;
  checkTwins(catalog.modules, options.journal !== undefined);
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

/** `2.js` beside `2.ts` is most likely its compiled copy, and to a journal either may be the other, renamed. */
function checkTwins(modules: Module[], hasJournal: boolean): void {
  const byStem = new Map<string, Module>();
  for (const module of modules.filter(({ isSetup }) => !isSetup)) {
    const twin = byStem.get(withoutExtension(module.path));
    byStem.set(withoutExtension(module.path), module);
    if (!twin || twin.path === module.path) continue;
    const message = `the glob matches both ${twin.word} and ${module.word}, so one module may be called twice. Narrow it to one extension, or delete one of them`;
    if (hasJournal) throw new UsageError(message);
    warn(message, "modules are matched under two extensions");
  }
}

function listedSource(kind: Source["kind"], calls: Call[]): Source {
  async function* read() {
    yield calls.map((call, index) => ({ number: index + 1, origin: { file: call.module.word }, call }));
  }
  return { kind, mayNameModules: calls.some(namesModules), isRepeatable: true, read, samples: calls };
}
