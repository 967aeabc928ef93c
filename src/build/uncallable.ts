import { isRequired } from "../bind/draft.ts";
import { checkProviders } from "../call/setup/arguments.ts";
import type { Module, Parameter, SetupFile, Signature, Target } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import type { Problem } from "../model/problem.ts";
import { membersOf, type Shape, shapesWithin, withoutNull, wordsCanMake } from "../model/shape.ts";
import { describeProblem } from "../output/errors/problems.ts";
import type { Questions } from "../reflect/catalog.ts";

/** About a catalog whose first module is the one in question. */
type Answers = Pick<Questions, "lookup" | "list" | "fit" | "items">;

/** Among more than these, one is taken to fit: trying each for each function would take minutes. */
const MOST_EXPORTS = 300;

/** A warning for each of a module's listed functions that no command could call from a build. */
export function uncallableTasks(module: Module, answers: Answers, setup: SetupFile | undefined): string[] {
  const { functions, values } = answers.list(0, "names", {});
  const top = answers.lookup(0, "", {});
  const listed = [...values, ...functions].map(({ name }) => name);
  const exports = [...new Set([...listed, ...(top.kind === "unknown" ? top.known : [])])].filter(
    (name) => unlessRefused(() => answers.lookup(0, name, {}))?.kind === "found",
  );
  const warnings: string[] = [];
  const entryCalls = new Set<string>();

  for (const { name, isBareClass } of functions) {
    const lookup = isBareClass ? undefined : unlessRefused(() => answers.lookup(0, name, {}));
    if (lookup?.kind === "unconstructable")
      warnings.push(`${module.word}: ${describeProblem({ kind: "no-function", module: module.word, name, lookup })}`);
    if (lookup?.kind !== "found") continue;
    const { target } = lookup;
    if (target.entryCall) entryCalls.add(`line ${target.entryCall.line}: ${target.entryCall.text}`);
    // A class is listed for its methods, each of which has its own turn.
    const others = exports.filter((other) => other !== name);
    const problem =
      target.kind === "class" ? undefined : (providerFault(setup, target) ?? unmet(answers, name, target, others));
    if (problem) warnings.push(`${name} in ${module.word} can't be called: ${describeProblem(problem)}`);
  }
  const [entryCall] = entryCalls;
  if (entryCall === undefined) return warnings;
  return [
    `loading ${module.word} would run its own entry point (${entryCall}). Put a guard around that, or call it with --allow-main`,
    ...warnings,
  ];
}

function providerFault(setup: SetupFile | undefined, target: Target): Problem | undefined {
  try {
    if (setup) checkProviders(setup, target);
    return undefined;
  } catch (error) {
    if (error instanceof UsageError) return error.problems[0];
    throw error;
  }
}

/** Why no overload can have all its arguments, if none can. */
function unmet(answers: Answers, name: string, target: Target, exports: string[]): Problem | undefined {
  const someFits = (ask: (from: string) => { kind: string }) =>
    exports.length > MOST_EXPORTS || exports.some((from) => unlessRefused(() => ask(from))?.kind === "fits");
  const isNamed = (shape: Shape) =>
    [...shapesWithin([shape])].some(
      (one) => one.kind === "export" && someFits((from) => answers.fit({ module: 0, name }, one.id, 0, from, {})),
    );
  const takesItems = ({ shape }: Parameter, overload: number, parameter: number) =>
    (withoutNull(shape).kind === "list" ? [false, true] : [false]).some((isList) =>
      someFits((from) => answers.items({ name, overload, parameter, isList }, 0, from, {})),
    );

  function firstUnmet(part: "signatures" | "constructors"): Problem | undefined {
    const problems = (target[part] ?? []).map(({ parameters }: Signature, overload) => {
      const isMadeInPart = (at: number) => {
        const partial = answers.lookup(0, name, { partial: true });
        const parameter = partial.kind === "found" ? partial.target[part]?.[overload]?.parameters[at] : undefined;
        return (
          parameter !== undefined && membersOf(parameter.shape).some((one) => one.kind === "object" && one.isPartial)
        );
      };
      const lacking = parameters.filter(
        (one, at) => isRequired(one) && !wordsCanMake(one.shape) && !isNamed(one.shape) && !isMadeInPart(at),
      );
      // The items of `--each` can go to one of them.
      const filled = lacking.find(
        (one) => part === "signatures" && !unresolvedIn(one) && takesItems(one, overload, parameters.indexOf(one)),
      );
      const parameter = lacking.find((one) => one !== filled);
      return parameter && problemWith(parameter);
    });
    return problems.every(Boolean) ? problems[0] : undefined;
  }
  return firstUnmet("signatures") ?? (target.asksConstruct ? undefined : firstUnmet("constructors"));
}

const unresolvedIn = ({ shape }: Parameter) => [...shapesWithin([shape])].find((one) => one.kind === "unresolved");

function problemWith(parameter: Parameter): Problem {
  const at = `<${parameter.name}>`;
  const shape = unresolvedIn(parameter);
  if (shape) return { kind: "unresolved", at, shape };
  const missing = describeProblem({ kind: "missing", at: parameter.name, expected: parameter.shape });
  const message = `${missing}. Supply it from the setup file, or export a value for it from this module`;
  return { kind: "other", message };
}

function unlessRefused<Answer>(ask: () => Answer): Answer | undefined {
  try {
    return ask();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}
