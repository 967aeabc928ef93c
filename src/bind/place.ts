import type { Problem } from "../model/problem.ts";
import type { Shape } from "../model/shape.ts";
import { type Origin, Refusal, Word, whereIs } from "./given.ts";

/** Where a value stands among the arguments, and where it came from. */
export interface Place {
  parent: Place | undefined;
  /** A field's name, an element's index, or at the top the parameter's label. */
  key: string | number;
  origin: Origin | undefined;
  /** Counts words that look like JSON and stayed strings, to choose among overloads. */
  tally: { strings: number } | undefined;
  /** For shared arguments by themselves, to which rows have yet to add. */
  mayLackFields: boolean;
}

export const topPlace = (label: string, origin?: Origin, tally?: Place["tally"]): Place => ({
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

export function mismatch(expected: Shape, got: unknown, place: Place, note?: string): Refusal {
  return refuse(place, {
    kind: "mismatch",
    at: labelOf(place),
    expected,
    got: got instanceof Word ? got.text : got,
    note,
  });
}
