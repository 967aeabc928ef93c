import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { isNodeFlag } from "../../bind/slots.ts";
import { UsageError } from "../../model/errors.ts";
import type { Column, Options } from "../../model/options.ts";
import { OPTIONS, type OptionSpec } from "./option-table.ts";

/** The pairs of options that can't go together. */
const CONFLICTS: Record<string, string[]> = {
  "--json": ["format"],
  "--batch": ["args", "list"],
  "--each": ["batch", "list"],
  "--ask": ["list"],
  "--repl": ["list", "check", "ask", "batch", "each"],
  "--check": ["list"],
};

export function parseOptions(head: string[]): Options {
  const program = new Command("callfn").helpOption(false).exitOverride();
  program.configureOutput({ outputError() {} });
  for (const spec of OPTIONS) program.addOption(optionOf(spec));
  try {
    return program.parse(head, { from: "user" }).opts<Options>();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    const [, unknown = ""] = /unknown option '([^'=]+)/.exec(error.message) ?? [];
    if (isNodeFlag(unknown))
      throw new UsageError(`${unknown} is Node's option. To read variables from a file, write --dotenv <file>`);
    const message = error.message.replace(/^error: /, "").replace(/\n\((.*)\)$/, ". $1");
    const isUnknown = error.code === "commander.unknownOption" && !message.includes("Did you mean");
    throw new UsageError(
      isUnknown ? `${message}. A function's own flags go after its name; callfn --help lists the options` : message,
    );
  }
}

function optionOf({ long, short, value, help }: OptionSpec): Option {
  const option = new Option(`${short ? `${short}, ` : ""}${long}${value ? ` <${value.name}>` : ""}`, help);
  option.conflicts(CONFLICTS[long] ?? []);
  if (!value) return option;
  const { kind } = value;
  if (Array.isArray(kind))
    return option.argParser((word) => (kind.includes(word) ? word : refuse(`one of ${kind.join(", ")}`)));
  if (kind === "files") return option.argParser((word, earlier: string[] = []) => [...earlier, word]);
  if (kind === "names")
    return option.argParser((word, earlier: string[] = []) => [...earlier, VALUE_PARSERS.name(word)]);
  if (kind === "columns") return option.argParser(addColumn);
  return option.argParser<unknown>(VALUE_PARSERS[kind]);
}

const VALUE_PARSERS = {
  text: (word: string) => (/^--\w/.test(word) ? refuse("a value before the next option") : word),
  file: (word: string) => (word === "" || /^--\w/.test(word) ? refuse("a path") : word),
  mode: (word: string) => (word === "" || word.startsWith("-") ? refuse("a mode, such as development") : word),
  count: (word: string) => wholeNumber(word, 0),
  positive: (word: string) => wholeNumber(word, 1),
  name: (word: string) => (word === "" || word.startsWith("-") ? refuse("a name") : word),
  duration: parseDuration,
  rate(word: string) {
    const [, count, unit] = /^(\d+(?:\.\d+)?)\/([smh])$/.exec(word) ?? [];
    return Number(count) > 0
      ? { count: Number(count), ms: UNITS[unit as keyof typeof UNITS] }
      : refuse("a number a second, minute or hour, such as 10/s, 30/m or 100/h");
  },
  shard(word: string) {
    const [, index = 0, count = 0] = (/^(\d{1,9})\/(\d{1,9})$/.exec(word) ?? []).map(Number);
    return index >= 1 && index <= count
      ? { index, count }
      : refuse("i/n with i from 1 to n, such as 2/3; an index that starts at 0 needs 1 added");
  },
};

function addColumn(word: string, earlier: Column[] = []): Column[] {
  const [, name, header] = /^([^=]+)=(.+)$/s.exec(word) ?? [];
  if (!name || !header) return refuse("a parameter and its column, such as id=user_id");
  if (earlier.some((column) => column.name === name)) return refuse(`only one column for ${name}`);
  return [...earlier, { name, header }];
}

function refuse(expected: string): never {
  throw new InvalidArgumentError(`Expected ${expected}`);
}

function wholeNumber(word: string, least: number): number {
  return /^\d{1,15}$/.test(word) && Number(word) >= least ? Number(word) : refuse(`a whole number from ${least} up`);
}

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** `1m30s` in milliseconds. A bare number is refused: tools disagree on whether it means seconds. */
function parseDuration(word: string): number {
  let total = 0;
  const rest = word.replace(/(\d+(?:\.\d+)?|\.\d+)(ms|s|m|h|d)/g, (_, amount, unit: keyof typeof UNITS) => {
    total += Number(amount) * UNITS[unit];
    return "";
  });
  return rest === "" && total > 0 ? total : refuse("a time with its unit, such as 500ms, 30s, 5m or 1h");
}
