import type { Options } from "../model/options.ts";
import { takesNextWord } from "./options.ts";

/** `callfn [options] <module> <function> [words…]` */
export interface CommandLine {
  /** callfn's own options and their values, as written. */
  head: string[];
  module: string | undefined;
  name: string | undefined;
  /** Everything after the function's name. */
  words: string[];
}

export interface Command extends CommandLine {
  options: Options;
}

export function splitCommand(argv: string[]): CommandLine {
  const head: string[] = [];
  const named: string[] = [];
  let position = 0;
  let optionsEnded = false;
  while (position < argv.length && named.length < 2) {
    const word = argv[position++] as string;
    if (word === "--" && !optionsEnded) optionsEnded = true;
    else if (optionsEnded || !/^-./.test(word)) named.push(word);
    else head.push(word, ...(takesNextWord(word) ? argv.slice(position, ++position) : []));
  }
  return { head, module: named[0], name: named[1], words: argv.slice(position) };
}

/** Most calls have no options, and then don't pay for the parser. */
export async function parseCommand(argv: string[]): Promise<Command> {
  const line = splitCommand(argv);
  return { ...line, options: line.head.length === 0 ? {} : (await import("./parser.ts")).parseOptions(line.head) };
}
