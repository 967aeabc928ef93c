import type { Options } from "../../model/options.ts";
import { takesNextWord } from "./option-table.ts";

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
  /** The word that stood for the module and the name, if they are a task's. */
  task?: string;
}

/** The words that named what to call, as they were typed. */
export const namesOf = ({ module, name, task }: Omit<Command, "options">): string[] =>
  (task === undefined ? [module, name] : [task]).filter((word) => word !== undefined);

/** A task has one name, where a module and a function are two. */
export function splitCommand(argv: string[], names = 2): CommandLine {
  const head: string[] = [];
  const named: string[] = [];
  let position = 0;
  let optionsEnded = false;
  while (position < argv.length && named.length < names) {
    const word = argv[position++] as string;
    if (word === "--" && !optionsEnded) optionsEnded = true;
    else if (optionsEnded || !/^-./.test(word)) named.push(word);
    else head.push(word, ...(takesNextWord(word) ? argv.slice(position, ++position) : []));
  }
  return { head, module: named[0], name: named[1], words: argv.slice(position) };
}

/** Most calls have no options, and then don't pay for the parser. */
export async function parseOptionsOf({ head }: CommandLine): Promise<Options> {
  return head.length === 0 ? {} : (await import("./parse-options.ts")).parseOptions(head);
}
