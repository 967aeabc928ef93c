import { join } from "shlex";
import type { Problem } from "../../model/problem.ts";
import { type CommandLine, namesOf } from "./command.ts";
import { optionFor, takesNextWord } from "./option-table.ts";

/** Replaces each unknown flag that is one of callfn's options with a problem that shows the command put right. */
export function explainMisplaced(problems: Problem[], line: CommandLine): Problem[] {
  const { head, words } = line;
  const flags = problems.flatMap((problem) =>
    problem.kind === "unknown-flag" && optionFor(problem.flag) ? problem.flag : [],
  );
  if (flags.length === 0) return problems;

  const moved: string[] = [];
  const kept: string[] = [];
  for (let position = 0; position < words.length; position++) {
    const word = words[position] as string;
    if (kept.includes("--") || !flags.includes(word.split("=", 1)[0] as string)) kept.push(word);
    else moved.push(word, ...(takesNextWord(word) ? words.slice(position + 1, ++position + 1) : []));
  }
  const what =
    flags.length === 1
      ? `${flags[0]} is an option of callfn's, and goes`
      : `${flags.join(" and ")} are options of callfn's, and go`;
  const message = `${what} before the function's name:\n\n    callfn ${join([...head, ...moved, ...namesOf(line), ...kept])}`;
  // Arguments that seem to be missing may be in the --batch or --args file, or have been taken for the option's value.
  const others = problems.filter(
    (problem) => problem.kind !== "missing" && !(problem.kind === "unknown-flag" && flags.includes(problem.flag)),
  );
  return [...others, { kind: "other", message }];
}
