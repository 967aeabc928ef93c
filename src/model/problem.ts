import type { Fit, Lookup } from "./catalog.ts";
import type { Shape, ShapeOf } from "./shape.ts";

/**
 * One mistake in a command or its input, as data; `output/errors/problems.ts` words it.
 * `at` names the parameter or field, and `where` the file and line.
 */
export type Problem = { where?: string } & (
  | { kind: "mismatch"; at: string; expected: Shape; got: unknown; note?: string }
  /** A date or number in a file that later rows may still settle. */
  | { kind: "undecided"; at: string; got: string; note: string }
  | { kind: "missing"; at: string; expected: Shape; isField?: true }
  | { kind: "unknown-field"; at: string; name: string; known: string[] }
  | { kind: "unknown-name"; noun: "column" | "key"; name: string; known: string[] }
  | { kind: "unknown-flag"; flag: string; known: string[] }
  | { kind: "ambiguous-name"; name: string; candidates: string[] }
  | { kind: "surplus"; values: unknown[] }
  | { kind: "twice"; at: string }
  | { kind: "no-value"; flag: string; next?: string }
  | { kind: "boolean-word"; flag: string; word: string }
  /** A list was about to take a word that looks meant for a later parameter. */
  | { kind: "swallowed"; at: string; word: string; flag: string }
  | { kind: "unresolved"; at: string; shape: ShapeOf<"unresolved"> }
  | { kind: "unread"; at: string }
  | { kind: "no-function"; module: string; name: string; lookup: Exclude<Lookup, { kind: "found" }> }
  | { kind: "unfit"; at: string; word: string; expected: Shape; fit: Exclude<Fit, { kind: "fits" }> }
  /** A mistake that needs no more data than its sentence. */
  | { kind: "other"; message: string }
);

/** The problems, with this place for those that have none of their own. */
export const located = (problems: Problem[], where: string): Problem[] =>
  problems.map((problem) => ({ ...problem, where: problem.where ?? where }));
