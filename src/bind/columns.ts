import { loosely } from "../model/names.ts";
import type { Column } from "../model/options.ts";
import type { Problem } from "../model/problem.ts";
import { membersOf } from "../model/shape.ts";
import { ownName, type Slot } from "./slots.ts";

/** One column or key, and the slots that it could mean: none if it is passed over, and several if it is ambiguous. */
export interface Match {
  position: number;
  slots: Slot[];
}

/** Where a header is among a row's names, or -1. */
export function positionOf(header: string, names: string[]): number {
  const exact = names.indexOf(header);
  return exact >= 0 ? exact : names.findIndex((name) => loosely(name) === loosely(header));
}

/** Gives each of a row's names its slot. For one slot, `--column` beats an exact name, and that beats a loose one. */
export function matchNames(
  names: string[],
  columns: Column[],
  slotsOf: (name: string) => Slot[],
  declares: (name: string) => boolean,
): Match[] {
  const stated = columns.map(({ name, header }) => ({
    heading: names[positionOf(header, names)],
    slots: slotsOf(name),
  }));
  const taken = new Set(stated.map(({ slots }) => slots[0]?.name));
  const isExact = (name: string, slot: Slot) => [slot.name, slot.path.join("."), ownName(slot)].includes(name);
  const exact = new Set(
    names.flatMap((name) => slotsOf(name).flatMap((slot) => (isExact(name, slot) ? slot.name : []))),
  );

  return names.flatMap((name, position) => {
    const slots = slotsOf(name).filter(
      (slot) => !taken.has(slot.name) && (isExact(name, slot) || !exact.has(slot.name)),
    );
    const renamed = stated.filter(({ heading }) => heading === name).map(({ slots }) => ({ position, slots }));
    // A column that was renamed still serves a parameter of its own name.
    return renamed.length > 0 && (slots.length !== 1 || !declares(name)) ? renamed : [...renamed, { position, slots }];
  });
}

export const repeatedHeading = (heading: string): Problem => ({
  kind: "other",
  message: `the header has "${heading}" more than once, so which column is meant can't be told. Rename or remove one`,
});

/** Adds a problem for each heading that is used and comes again. A list takes all its columns, as trackers export labels. */
export function withoutRepeats(matches: Match[], names: string[], problems: Problem[]): Match[] {
  const firsts = new Map<string, number>();
  const repeated = new Set<string>();
  const kept = matches.filter(({ position, slots }) => {
    const name = names[position] as string;
    if (!firsts.has(name)) firsts.set(name, position);
    if (firsts.get(name) === position || slots.every(takesSeveral)) return true;
    repeated.add(name);
    return false;
  });
  for (const name of repeated) problems.push(repeatedHeading(name));
  return kept;
}

const takesSeveral = ({ shape }: Slot) => membersOf(shape).some(({ kind }) => kind === "list");
