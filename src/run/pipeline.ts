import { hasFlag } from "../bind/flags.ts";
import type { Command } from "../cli/command.ts";
import type { Module, Target } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { writeOut } from "../output/streams.ts";
import { locate, tryLocate } from "../project/module.ts";
import { bindCall } from "./binding.ts";
import { type Context, openContext } from "./context.ts";
import { runSingle } from "./single.ts";
import type { Supply } from "./sources/many.ts";
import { findTarget, refuseEntryCall } from "./target.ts";

/** locate → reflect → bind → load → call → print, for a command that names a module. */
export async function runCommand(command: Command, word: string): Promise<void> {
  const { options } = command;
  const isGlob = /[*?[{]/.test(word) && !(await tryLocate(word, options));
  const modules = isGlob
    ? (await import("../project/glob.ts")).locateAll(word, options)
    : [await locate(word, options)];
  const context = await openContext(modules, options);
  try {
    await dispatch(context, command, isGlob);
  } finally {
    context.close();
  }
}

async function dispatch(context: Context, command: Command, isGlob: boolean): Promise<void> {
  const { name, options } = command;
  if (name === undefined && (options.batch === undefined || options.help)) return list(context, command);
  if (name === undefined)
    return callMany(context, isGlob, (supplies) => supplies.typedSupply(context, options.batch as string));
  if (options.list)
    throw new UsageError(
      `--list takes a module alone. For one function, write: callfn ${command.module} ${name} --help`,
    );

  const { index, target } = isGlob
    ? await firstMatch(context, name)
    : { index: 0, target: await findTarget(context, 0, name) };
  const module = context.catalog.modules[index] as Module;
  const words = takeTrailingOptions(command.words, target, options);
  if (options.help) return writeOut((await import("../cli/function-help.ts")).functionHelp(module, target));
  if (isGlob) return callMany(context, isGlob, (supplies) => supplies.globSupply(context, name, words));

  const request = { index, name, target, words };
  refuseEntryCall(module, target, context);
  const { batch } = options;
  if (batch !== undefined) return callMany(context, isGlob, (supplies) => supplies.rowSupply(context, request, batch));
  const call = await bindCall(context, request);
  if (options.journal !== undefined) return callMany(context, isGlob, (supplies) => supplies.listedSupply([call]));

  refuseBatchOptions(options);
  if (options.check) return writeOut(`${(await import("../output/calls.ts")).describeCall(call)}\n`);
  await loadDotenv(options);
  await runSingle(call, context.createCaller(true), options);
}

/** With no function and no `--list`, the command is incomplete: an empty `$TASK` must not pass in CI. */
async function list(context: Context, { options }: Command): Promise<void> {
  const isAsked = options.list || options.help;
  await (await import("./listing.ts")).printListing(context, isAsked ? 1 : 2);
  if (!isAsked) throw new UsageError("name the function to call, after the module");
}

type Supplies = typeof import("./sources/many.ts");

async function callMany(
  context: Context,
  isGlob: boolean,
  supply: (supplies: Supplies) => Supply | Promise<Supply>,
): Promise<void> {
  if (isGlob && context.options.batch !== undefined) throw new UsageError("--batch takes one module, not a glob");
  const chosen = await supply(await import("./sources/many.ts"));
  await loadDotenv(context.options);
  await (await import("./batch.ts")).runMany(context, chosen);
}

async function loadDotenv({ dotenv }: Options): Promise<void> {
  if (dotenv) await (await import("../input/dotenv.ts")).loadDotenv(dotenv);
}

async function firstMatch({ catalog, options }: Context, name: string): Promise<{ index: number; target: Target }> {
  for (const index of catalog.modules.keys()) {
    const { value } = await catalog.ask("lookup", index, name, { private: options.private });
    if (value.kind === "found") return { index, target: value.target };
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

function refuseBatchOptions({ keepGoing, concurrency, threads, shard }: Options): void {
  const given = Object.entries({
    "--keep-going": keepGoing,
    "--concurrency": concurrency,
    "--threads": threads,
    "--shard": shard,
  });
  const [flag] = given.find(([, value]) => value !== undefined) ?? [];
  if (flag) throw new UsageError(`${flag} is for many calls: it needs --batch, or a quoted glob as the module`);
}
