import { loosely } from "../model/names.ts";
import type { Column } from "../model/options.ts";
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
  const stated = columns.map(({ name, header }) => ({ position: positionOf(header, names), slots: slotsOf(name) }));
  const taken = new Set(stated.map(({ slots }) => slots[0]?.name));
  const isExact = (name: string, slot: Slot) => [slot.name, slot.path.join("."), ownName(slot)].includes(name);
  const exact = new Set(
    names.flatMap((name) => slotsOf(name).flatMap((slot) => (isExact(name, slot) ? slot.name : []))),
  );

  return names.flatMap((name, position) => {
    const slots = slotsOf(name).filter(
      (slot) => !taken.has(slot.name) && (isExact(name, slot) || !exact.has(slot.name)),
    );
    const renamed = stated.filter((match) => match.position === position);
    // A column that was renamed still serves a parameter of its own name.
    return renamed.length > 0 && (slots.length !== 1 || !declares(name)) ? renamed : [...renamed, { position, slots }];
  });
}
