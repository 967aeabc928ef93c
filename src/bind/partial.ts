import type { Problem } from "../model/problem.ts";
import { Refusal } from "./given.ts";

const MOST_MISSING = 5;

const isMissingField = (problem: Problem) => problem.kind === "missing" && problem.isField;

/** Whoever leaves out many fields most likely knows that the function doesn't read them. */
export function suggestPartial(refusal: Refusal): Refusal {
  const unshown = new Set(refusal.problems.filter(isMissingField).slice(MOST_MISSING));
  const [first] = unshown;
  if (!first) return refusal;
  const more = unshown.size === 1 ? "1 more field is" : `${unshown.size} more fields are`;
  const message = `${more} missing. To give only those that the function reads, put --partial before the module`;
  const shown = refusal.problems.filter((problem) => !unshown.has(problem));
  return new Refusal([...shown, { kind: "other", message, where: first.where }]);
}
