import { UsageError } from "../model/errors.ts";
import type { Problem } from "../model/problem.ts";
import { withoutNull } from "../model/shape.ts";
import { describeFailure } from "../output/errors/failures.ts";
import { describeProblem } from "../output/errors/problems.ts";
import { stylesFor } from "../output/streams/colour.ts";
import { writeErr } from "../output/streams/streams.ts";
import { safe } from "../output/text.ts";
import { setupAdvice } from "./help/setup-advice.ts";
import { usageLines } from "./help/usage.ts";
import type { Command } from "./parse/command.ts";
import { explainMisplaced } from "./parse/misplaced.ts";

const MOST_PROBLEMS = 50;
const MOST_OVERLOADS = 12;

/** Shows an error on stderr: a usage error as its problems and the usage line, and any other with its stack. */
export function report(error: unknown, command: Command | undefined): void {
  const { red, bold } = stylesFor(2);
  if (!(error instanceof UsageError)) {
    writeErr(`${red("error:")} ${describeFailure(error)}\n`);
    return;
  }

  const own = command?.name === undefined ? error.problems : explainMisplaced(error.problems, command);
  const problems = [...unresolvedBehindFlags(own, error), ...own, ...setupAdvice(error, command?.options ?? {})];
  const all = [...new Set(problems.map((problem) => safe(describeProblem(problem))))];
  const shown =
    all.length > MOST_PROBLEMS
      ? [...all.slice(0, MOST_PROBLEMS - 1), `${all.length - MOST_PROBLEMS} more like these`, ...all.slice(-1)]
      : all;
  const usage = error.subject ? usageLines(error.subject.module, error.subject.target).slice(0, MOST_OVERLOADS) : [];
  const lines = shown.map((message) => `${red("error:")} ${message}`);
  if (usage.length > 0) lines.push("", `${bold("Usage:")} ${usage.join("\n       ")}`);
  writeErr(`${lines.join("\n")}\n`);
}

/** An unknown flag may be a field of a type that can't be resolved. */
function unresolvedBehindFlags(problems: Problem[], { subject }: UsageError): Problem[] {
  if (!subject || !problems.some(({ kind }) => kind === "unknown-flag")) return [];
  return subject.target.signatures
    .flatMap(({ parameters }) => parameters)
    .flatMap(({ name, shape: declared }): Problem[] => {
      const shape = withoutNull(declared);
      return shape.kind === "unresolved" ? [{ kind: "unresolved", at: `<${name}>`, shape }] : [];
    });
}
