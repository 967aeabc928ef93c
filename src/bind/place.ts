import type { Problem } from "../model/problem.ts";
import type { Shape } from "../model/shape.ts";
import { type Origin, Refusal, Word, whereIs } from "./given.ts";

/** Where a value stands among the arguments, and where it came from. */
export interface Place {
  parent: Place | undefined;
  /** A field's name, an element's index, or at the top the parameter's label. */
  key: string | number;
  origin: Origin | undefined;
  tally: Tally | undefined;
  /** For shared arguments by themselves, to which rows have yet to add. */
  mayLackFields: boolean;
}

/** What comes to light while one overload's arguments are converted. */
export interface Tally {
  /** Counts words that look like JSON and stayed strings, to choose among overloads. */
  strings: number;
  /** The latest, which leads to the others. To take some back, put an earlier one here. */
  doubts: Doubt | undefined;
  /** Whose arguments they are. An element of a file's list is no call's, and may hold nothing that is filled in later. */
  of: "call" | "stored call" | "element";
}

export interface Doubt {
  message: string;
  kind: string | undefined;
  earlier: Doubt | undefined;
}

type Warn = (message: string, kind?: string) => void;

export const newTally = (of: Tally["of"] = "element"): Tally => ({ strings: 0, doubts: undefined, of });

export const topPlace = (label: string, origin?: Origin, tally?: Tally): Place => ({
  parent: undefined,
  key: label,
  origin,
  tally,
  mayLackFields: false,
});

export const within = (parent: Place, key: string | number): Place => ({
  parent,
  key,
  origin: parent.origin,
  tally: parent.tally,
  mayLackFields: parent.mayLackFields,
});

/** `<id>` or `--mode` for a whole parameter, and `job.steps[0].name` for a part of one. */
export function labelOf(place: Place): string {
  return place.parent ? pathOf(place, true) : String(place.key);
}

/** The path less its indexes: values that share it share a way of writing dates and numbers. */
export const columnOf = (place: Place): string => pathOf(place, false);

function pathOf({ parent, key }: Place, withIndexes: boolean): string {
  if (!parent) return String(key).replace(/^<(.*)>$/, "$1");
  const before = pathOf(parent, withIndexes);
  if (typeof key === "string") return `${before}.${key}`;
  return withIndexes ? `${before}[${key}]` : before;
}

export function refuse(place: Place, problem: Problem): Refusal {
  return new Refusal([place.origin ? { ...problem, where: whereIs(place.origin) } : problem]);
}

/**
 * Warns of a value that is passed on all the same, once its overload is chosen. A file's name and line are put first.
 * `kind` is for what many rows may have, and follows their number: "times were moved forward".
 */
export function doubt({ origin, tally }: Place, message: string, kind?: string): void {
  const located = origin ? `${whereIs(origin)}: ${message}` : message;
  if (tally) tally.doubts = { message: located, kind: origin ? (kind ?? OTHERS) : kind, earlier: tally.doubts };
  // An element of a stream or a chunk has no overloads to wait for.
  else origin?.conventions.warn(located, kind ?? OTHERS);
}

const OTHERS = "values were passed on in doubt";

export function tellDoubts(latest: Doubt | undefined, warn: Warn): void {
  const all: Doubt[] = [];
  for (let one = latest; one; one = one.earlier) all.push(one);
  for (const { message, kind } of all.reverse()) warn(message, kind);
}

export function mismatch(expected: Shape, got: unknown, place: Place, note?: string): Refusal {
  return refuse(place, {
    kind: "mismatch",
    at: labelOf(place),
    expected,
    got: got instanceof Word ? got.text : got,
    note,
  });
}
