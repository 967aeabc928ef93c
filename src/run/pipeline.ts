import { hasFlag } from "../bind/flags.ts";
import { refuseBatchOptions } from "../cli/parse/combinations.ts";
import type { Command } from "../cli/parse/command.ts";
import type { Module, Target } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { warn } from "../output/errors/warnings.ts";
import { writeOut } from "../output/streams/streams.ts";
import type { Lifetime } from "../process/lifetime.ts";
import { describeMissing, tryLocate } from "../project/module.ts";
import { applySettings } from "../project/settings.ts";
import { moduleOf, type Request } from "./binding.ts";
import { type Context, openContext } from "./context.ts";
import { runCalls } from "./runner.ts";
import { planSingle } from "./single.ts";
import { findTarget, refuseEntryCall } from "./target.ts";
import { mayBeTask } from "./tasks/tasks.ts";

/** locate → reflect → bind → load → call → print */
export async function runCommand(given: Command, lifetime: Lifetime): Promise<void> {
  const { options } = given;
  const asking = options.ask && !options.help ? await import("./commands/asking.ts") : undefined;
  const named = (await asking?.withTask(given)) ?? given;
  const { modules, isGlob } = await locateModules(named);
  const warnings = applySettings(modules, options, named.task !== undefined);
  for (const warning of warnings) warn(warning);
  const context = await openContext(named, modules, isGlob, lifetime);
  try {
    if (options.repl) {
      await loadEnvironment(options);
      return await (await import("./commands/open-repl.ts")).openRepl(context, named);
    }
    const command = (await asking?.withFunction(named, context)) ?? named;
    const { name } = command;
    if (name === undefined && (options.batch === undefined || options.help)) return await list(context);
    const request = name === undefined ? undefined : await requestOf(context, command, name);
    if (request && options.help) {
      const { functionHelp } = await import("../cli/help/function-help.ts");
      const target = await findTarget(context, request.index, request.name);
      return writeOut(functionHelp(moduleOf(context, request), target, context.catalog.setup?.word));
    }
    if (process.env.npm_lifecycle_event !== undefined) {
      const { refuseLostFlags } = await import("../cli/npm/lost-flags.ts");
      refuseLostFlags(command, request ? [request.target] : []);
    }
    await loadEnvironment(options);
    if (options.journal ?? options.queue) lifetime.followWork();
    await call(context, (await asking?.withArguments(command, request, context)) ?? request);
  } finally {
    context.close();
  }
}

async function locateModules({ module: word, options }: Command): Promise<{ modules: Module[]; isGlob: boolean }> {
  if (word === undefined)
    return { modules: [(await import("./commands/open-repl.ts")).moduleOfProject(options)], isGlob: false };
  const module = await tryLocate(word, options);
  if (module) return { modules: [module], isGlob: false };
  if (/[*?[{]/.test(word))
    return { modules: (await import("../project/glob.ts")).locateAll(word, options), isGlob: true };
  const unknown = mayBeTask(word)
    ? await (await import("./tasks/task-listing.ts")).unknownTask(word, options)
    : undefined;
  throw unknown ?? new UsageError(describeMissing(word));
}

async function loadEnvironment(options: Options): Promise<void> {
  if (options.env ?? options.dotenv ?? options.project?.dotenv[0])
    await (await import("../input/environment.ts")).loadEnvironment(options);
}

/** Makes the calls that a command means, or with `--check` prints them. */
async function call(context: Context, request: Request | undefined): Promise<void> {
  const { options, isGlob } = context;
  if (request && !isGlob) refuseEntryCall(moduleOf(context, request), request.target, context);
  const isSingle =
    request && !isGlob && (options.batch ?? options.each ?? options.journal ?? options.queue) === undefined;
  if (isSingle) refuseBatchOptions(options);
  const plan = isSingle
    ? await planSingle(context, request)
    : await (await import("./batch/plan.ts")).planBatch(context, request);
  if (options.check) return (await import("./batch/check.ts")).printCalls(plan.preview(), context.catalog.setup?.word);
  if (plan.toConfirm && !options.yes)
    await (await import("../cli/ask/confirm.ts")).askToConfirm(plan.toConfirm, options);
  await runCalls(await plan.begin(), context);
}

async function requestOf(context: Context, { module, words, options }: Command, name: string): Promise<Request> {
  if (options.list)
    throw new UsageError(`--list takes a module alone. For one function, write: callfn ${module} ${name} --help`);
  const index = context.isGlob ? await firstMatch(context, name) : 0;
  const target = await findTarget(context, index, name);
  return { index, name, target, words: takeTrailingOptions(words, target, options) };
}

/** With no function and no `--list`, the command is incomplete: an empty `$TASK` must not pass in CI. */
async function list(context: Context): Promise<void> {
  const isAsked = context.options.list || context.options.help;
  await (await import("./commands/print-listing.ts")).printListing(context, isAsked ? 1 : 2);
  if (!isAsked) throw new UsageError("name the function to call, after the module");
}

async function firstMatch({ catalog, options }: Context, name: string): Promise<number> {
  for (const index of catalog.modules.keys()) {
    const { value } = catalog.ask("lookup", index, name, { private: options.private });
    if (value.kind === "found") return index;
  }
  throw new UsageError(`none of the modules that match exports ${name}. See what they have with --list`);
}

/** `--help`, `-h` and `--json` may follow the function's name, unless the function has them for itself. */
function takeTrailingOptions(words: string[], { signatures }: Target, options: Options): string[] {
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  return words.filter((word, position) => {
    const option = word === "--json" ? "json" : word === "--help" || word === "-h" ? "help" : undefined;
    if (!option || position > end || signatures.some(({ parameters }) => hasFlag(word, parameters))) return true;
    if (option === "json" && options.format) throw new UsageError("--json can't be used with --format");
    options[option] = true;
    return false;
  });
}
