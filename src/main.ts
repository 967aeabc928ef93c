import { refuseInBuild } from "./cli/parse/combinations.ts";
import type { Command } from "./cli/parse/command.ts";
import {
  BadInput,
  BatchFailed,
  FalseResult,
  Interrupted,
  LateError,
  LoadError,
  OutputClosed,
  TimeoutError,
  UsageError,
} from "./model/errors.ts";
import { messageOf } from "./model/values.ts";
import { VERSION } from "./model/version.ts";
import { maskMessage } from "./output/errors/secrets.ts";
import { writeErr, writeOut } from "./output/streams/streams.ts";
import { safeLine } from "./output/text.ts";
import { Lifetime } from "./process/lifetime.ts";
import { built } from "./project/built.ts";
import { unreadEnvHint } from "./project/env-files.ts";
import { passedOverHint } from "./project/settings.ts";
import { readCommand } from "./run/commands/read-command.ts";
import { runCommand } from "./run/pipeline.ts";

/** Runs one command line. This file is the only place where errors become exit statuses. */
export async function main(argv: string[], afterCalls?: () => void): Promise<void> {
  let command: Command | undefined;
  const lifetime = new Lifetime({
    statusOf,
    report: (error) => report(error, command),
    reportNow: (error) => reportNow(error, command),
  });
  try {
    if (argv[0] === "--complete") return await (await import("./run/commands/complete.ts")).complete(argv.slice(1));
    command = await readCommand(argv);
    await run(command, lifetime);
    if (command.name !== undefined && !command.options.help) afterCalls?.();
    await lifetime.end(undefined, command.options);
  } catch (error) {
    // Rows that succeeded beside a failed one are owed their pending work.
    const isOrderly = error instanceof FalseResult || (error instanceof BatchFailed && !("cause" in error));
    await lifetime.end({ error, isOrderly }, command?.options);
  }
}

async function run(command: Command, lifetime: Lifetime): Promise<void> {
  const { module, options } = command;
  if (options.version) return writeOut(`${VERSION}\n`);
  if (options.completion)
    return writeOut((await import("./cli/help/completion-scripts.ts")).COMPLETION_SCRIPTS[options.completion]);
  if (!options.help && (options.status || options.deleteQueue !== undefined))
    return (await import("./run/commands/records.ts")).runRecordCommand(command);
  if (built) refuseInBuild(options, built.setup?.path);
  if (!options.help && (options.build ?? options.standalone)) return (await import("./build/build.ts")).build(command);
  if (module !== undefined || (!options.help && (options.ask || options.repl))) return runCommand(command, lifetime);
  if (options.list) return (await import("./run/tasks/task-listing.ts")).printTasks(options);

  const { ownHelp } = await import("./cli/help/own-help.ts");
  if (options.help) return writeOut(ownHelp(1));
  writeErr(`${ownHelp(2)}\n`);
  throw new UsageError("name a module and a function");
}

const SIGNAL_STATUSES = { SIGHUP: 129, SIGINT: 130, SIGPIPE: 141, SIGTERM: 143 };

function statusOf(error: unknown, own: number): number {
  if (error instanceof BatchFailed && error.cause instanceof OutputClosed) return SIGNAL_STATUSES.SIGPIPE;
  if (error instanceof BatchFailed && (error.cause instanceof Interrupted || error.cause instanceof LoadError))
    return statusOf(error.cause, own);
  if (error instanceof Interrupted) return SIGNAL_STATUSES[error.signal];
  if (error instanceof UsageError) return 2;
  if (error instanceof LoadError) return 3;
  if (error instanceof TimeoutError) return 124;
  // The function's own exit code is kept.
  return own || (error instanceof OutputClosed ? 0 : 1);
}

/** These have nothing to say, or have said it. */
const isQuiet = (error: unknown) =>
  error instanceof BatchFailed || error instanceof OutputClosed || error instanceof FalseResult;

async function report(error: unknown, command: Command | undefined): Promise<void> {
  if (!isQuiet(error)) (await import("./cli/show-error.ts")).report(error, command);
  hintAtEnv(error, command);
}

function reportNow(error: unknown, command: Command | undefined): void {
  if (!isQuiet(error)) writeErr(`error: ${maskMessage(messageOf(error))}\n`);
  hintAtEnv(error, command);
}

/** Only where a load or a call failed: no variable would mend a mistyped command, or change a plain "no" under `-e`. */
function hintAtEnv(error: unknown, command: Command | undefined): void {
  const cause = error instanceof BatchFailed ? error.cause : error;
  if ([UsageError, BadInput, LateError, Interrupted, OutputClosed, FalseResult].some((type) => cause instanceof type))
    return;
  const hints = command ? [unreadEnvHint(command.options), passedOverHint(command.options)] : [];
  for (const hint of hints) if (hint) writeErr(`${safeLine(hint)}\n`);
}
