import type { Module, Target } from "../model/catalog.ts";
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
  const { value } = catalog.ask("lookup", index, name, {
    private: options.private,
    partial: options.partial,
    follow,
    result: options.help || undefined,
  });
  if (value.kind === "found") return value.target;
  const module = (catalog.modules[index] as Module).word;
  if (isSource(name) && isFile(name)) {
    throw new UsageError(
      `${name} is a module, not a function. If the shell expanded a glob, quote it, as in: callfn 'migrations/*.ts' up`,
    );
  }
  throw new UsageError([{ kind: "no-function", module, name, lookup: value }]);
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
