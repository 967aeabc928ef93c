import { madeFrom } from "../model/call.ts";
import type { Parameter } from "../model/catalog.ts";
import { loosely } from "../model/names.ts";
import type { Problem } from "../model/problem.ts";
import type { ShapeOf } from "../model/shape.ts";
import { memberOf } from "../model/values.ts";
import { problemsOf } from "./given.ts";
import { overruled, suppliedFor } from "./kinds/supplied.ts";
import { doubt, newTally, type Tally, topPlace } from "./place.ts";
import type { FilledRow, RawRow } from "./rows.ts";
import { flagOf, ownName, type Slot, suppliedSlots } from "./slots.ts";

/* Where a provider's value would take the place of another. */

type Supplied = Slot & { shape: ShapeOf<"supplied"> };

/** Finds the supplied slot that a column or key names: itself, a field of it, or an object that holds it. */
export function suppliedFinder(parameters: Parameter[]): ((name: string) => Supplied | undefined) | undefined {
  const slots = suppliedSlots(parameters) as Supplied[];
  if (slots.length === 0) return undefined;
  slots.sort((a, b) => Number(b.shape.isRecord) - Number(a.shape.isRecord));
  const known = new Map<string, Supplied | undefined>();

  function isNamed({ name }: Slot, written: string): boolean {
    const segments = loosely(name).split(".");
    return segments.some((_, start) => {
      const path = `${segments.slice(start).join(".")}.`;
      return path.startsWith(written) || written.startsWith(path);
    });
  }

  return (name) => {
    if (known.has(name)) return known.get(name);
    const found = slots.find((slot) => isNamed(slot, `${loosely(name)}.`));
    if (known.size < 10_000) known.set(name, found);
    return found;
  };
}

/** Refuses or warns of each of these columns or keys that gives a value for a supplied slot. */
export function overrule(
  filled: FilledRow,
  row: RawRow,
  names: string[],
  find: (name: string) => Supplied | undefined,
  tally: Tally = newTally(),
): void {
  for (const name of names) {
    const slot = find(name);
    if (!slot) continue;
    filled.skipped = filled.skipped?.filter((other) => other !== name);
    if (row.kind === "cells" && !row.cells[row.header.indexOf(name)]) continue;
    filled.overruled++;
    const problems = problemsOf(overruled(slot.shape, topPlace(slot.name, row.origin, tally)));
    if (problems.length > 0) filled.problems = [...(filled.problems ?? []), ...problems];
  }
}

/** The slots of a signature that one provider of a record fits, where there are several. */
export function rivalsIn(parameters: Parameter[]): Supplied[][] {
  const records = (suppliedSlots(parameters) as Supplied[]).filter(
    ({ shape }) => shape.isRecord && shape.providers.length === 1,
  );
  const providers = new Set(records.map(({ shape }) => shape.providers[0]));
  return [...providers]
    .map((name) => records.filter(({ shape }) => shape.providers[0] === name))
    .filter((slots) => slots.length > 1);
}

/** A record goes to several slots only if each asks for it by name. */
export function sharedRecord(rivals: Supplied[], args: unknown[]): Problem | undefined {
  const filled = rivals.filter((slot) => isFromSetup(slot, args));
  const guessed = filled.findLast(({ shape }) => !shape.isByName);
  if (filled.length < 2 || !guessed) return undefined;
  const [provider] = guessed.shape.providers;
  const message = `${filled.map(({ name }) => name).join(" and ")} would get the same record, from ${provider} in the setup file. Name an export for one of them, as in ${flagOf(ownName(guessed))} ./file.ts#name`;
  return { kind: "other", message };
}

/** The slots that a record fits only because it has the same fields as their class. */
export const lookalikesIn = (parameters: Parameter[]): Supplied[] =>
  (suppliedSlots(parameters) as Supplied[]).filter(({ shape }) => shape.isLookalike);

export function doubtLookalike(slot: Supplied, args: unknown[], tally: Tally | undefined): void {
  if (!isFromSetup(slot, args)) return;
  const message = `${slot.name} gets ${slot.shape.providers[0]} from the setup file, which has its fields but is of another type. For another value, name an export with its flag`;
  doubt(topPlace(slot.name, undefined, tally), message);
}

function isFromSetup({ index, path, shape }: Supplied, args: unknown[]): boolean {
  const fieldOf = (owner: unknown, key: string) => memberOf(madeFrom(owner), key);
  return path.reduce(fieldOf, args[index]) === suppliedFor(shape);
}
