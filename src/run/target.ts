import type { Lookup, Module, Signature, Target } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { warn } from "../output/errors/warnings.ts";
import { isFile } from "../project/files.ts";
import { isSource } from "../project/module.ts";
import type { Follow } from "../reflect/catalog.ts";
import type { Context } from "./context.ts";

/** What a name means in one of the project's modules. */
export async function findTarget(
  { catalog, options }: Context,
  index: number,
  name: string,
  follow?: Follow,
): Promise<Target> {
  const reach = { private: options.private, partial: options.partial, follow };
  const ask = (result?: true) => catalog.ask("lookup", index, name, { ...reach, result }).value;
  // Under a timeout, the checker must not use up a call's time.
  const isWhole = options.help || options.timeout !== undefined;
  const value = ask(isWhole || undefined);
  if (value.kind === "found") return isWhole ? value.target : withLateResults(value.target, () => ask(true));
  const module = (catalog.modules[index] as Module).word;
  if (isSource(name) && isFile(name)) {
    throw new UsageError(
      `${name} is a module, not a function. If the shell expanded a glob, quote it, as in: callfn 'migrations/*.ts' up`,
    );
  }
  throw new UsageError([{ kind: "no-function", module, name, lookup: value }]);
}

/** What a function returns matters only once it prints, so the packages that could tell are read no sooner. */
function withLateResults(target: Target, askWithResults: () => Lookup): Target {
  let known: Signature[] | undefined;
  function returnsNothing(index: number): boolean {
    try {
      const found = known ? undefined : askWithResults();
      known ??= found?.kind === "found" ? found.target.signatures : [];
    } catch {
      // The file has been changed since. Its text then goes to stderr, where it can't be taken for a result.
      known = [];
    }
    return known[index]?.returnsNothing ?? false;
  }
  const late = (signature: Signature, index: number): Signature =>
    Object.defineProperty({ ...signature }, "returnsNothing", { get: () => returnsNothing(index) });
  return { ...target, signatures: target.signatures.map((one, index) => (one.isResultVague ? late(one, index) : one)) };
}

/** Refuses a module whose loading would run its own entry point, and warns of one that has lost its types. */
export function refuseEntryCall(module: Module, { entryCall, isBareOutput }: Target, { options }: Context): void {
  // It names no module, and so is given once for all that a glob matches.
  if (isBareOutput)
    warn(
      "this is a compiler's output with no types beside it, so arguments go unchecked and @confirm may be lost. Call the source, or ship it with callfn --build <folder>",
    );
  if (!entryCall || options.allowMain) return;
  const isModule = module.format === "module" || /\bawait\b/.test(entryCall.text);
  const guard = isModule ? "process.argv[1] === import.meta.filename" : "require.main === module";
  throw new UsageError(
    `loading ${module.word} would run its own entry point:\n\n    ${entryCall.line} | ${entryCall.text}\n\n` +
      `Put a guard around that, so that it runs only when the file is run directly:\n\n    if (${guard}) { … }\n\n` +
      "Or load the module anyway with --allow-main.",
  );
}
