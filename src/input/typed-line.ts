import { split } from "shlex";
import { quietly } from "../model/values.ts";

/** The words of a line as a shell would split it, less any `#` comment. Undefined if a quote is left open. */
export function splitLine(line: string): string[] | undefined {
  // A # starts a comment if all before it stands on its own, that is, if it is neither quoted nor escaped.
  for (const { index } of line.matchAll(/(?<=^|\s)#/g)) {
    const isEscaped = /(?<!\\)(\\\\)*\\\s$/.test(line.slice(Math.max(0, index - 64), index));
    const words = isEscaped ? undefined : quietly(() => split(line.slice(0, index)));
    if (words) return words;
  }
  return quietly(() => split(line));
}
