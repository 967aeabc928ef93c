import { runRepl } from "../../cli/ask/repl.ts";
import type { Command } from "../../cli/parse/command.ts";
import { isHook, type Module } from "../../model/catalog.ts";
import { RunError, UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { memberOf } from "../../model/values.ts";
import { unlessStalled } from "../../process/stalls.ts";
import { projectFolder, wordFor } from "../../project/built.ts";
import { findFile, moduleAt } from "../../project/module.ts";
import { readSettings } from "../../project/settings.ts";
import type { Context } from "../context.ts";
import { refuseEntryCall } from "../target.ts";

/** `--repl`: the providers' values and the module's exports, by name. With no module, the context's is the setup file. */
export async function openRepl(context: Context, command: Command): Promise<void> {
  if (command.name !== undefined || context.isGlob)
    throw new UsageError("--repl takes one module, or none, and no function");
  const hasModule = command.module !== undefined;
  const { catalog, lifetime } = context;
  const module = catalog.modules[0] as Module;
  const listing = hasModule ? catalog.ask("list", 0, "names", {}).value : { functions: [], values: [] };
  const first = [...listing.functions, ...listing.values][0]?.name;
  const found = first === undefined ? undefined : catalog.ask("lookup", 0, first, {}).value;
  if (found?.kind === "found") refuseEntryCall(module, found.target, context);

  const invoker = context.invoker(true);
  const { exports } = await invoker.load(module);
  const values: Record<string, unknown> = {};
  // A name at the prompt can't wait for a provider, so all of them start now.
  for (const { name } of invoker.setup?.file.providers ?? [])
    if (!isHook(name)) values[name] = (await invoker.setup?.scope.provide(name))?.value;
  if (hasModule) {
    const main = memberOf(exports, "default") ?? exports;
    const [ownName] = listing.functions.find(({ name }) => name === "default")?.aliases ?? [];
    Object.assign(values, ownName && { [ownName]: main }, exports);
  }
  context.close();
  await unlessStalled(
    lifetime.stalls,
    runRepl(values, lifetime),
    () => new RunError("a line awaits a promise that can never settle"),
  );
}

/** What stands for the module where the command names none: the setup file, or with none something harmless. */
export function moduleOfProject(options: Options): Module {
  const setup =
    options.setup === undefined ? readSettings(projectFolder(), options).setup : findFile(options.setup, "");
  if (setup === undefined) return { word: "node:path", kind: "builtin", path: "node:path", format: "commonjs" };
  return moduleAt(setup, wordFor(setup), "file", options);
}
