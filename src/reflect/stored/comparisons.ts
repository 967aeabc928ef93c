import type { Type } from "typescript/sync";
import type { Parameter } from "../../model/catalog.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { comparing, givenBy, wantedBy } from "../exports/item-types.ts";
import type { Read } from "../exports/lookup.ts";
import { isCallable } from "../exports/members.ts";
import { ShapeReader } from "../types/shapes.ts";
import type { Answer, Comparisons } from "./module-types.ts";

/** How many pairs of types are compared, for exports and again for items. The likeliest come first. */
const MOST_PAIRS = 20_000;
/** As far as `--column customer.id` goes. */
const DEEPEST_FIELD = 2;

/** Gathers the types that a module's exports have and want, and then holds each against the others once. */
export function openComparisons(session: Session) {
  const types = comparing(new ShapeReader(session));
  const exported = new Set<Type>();
  const items = new Set<Type>();
  const wantedOfItems = new Set<Type>();
  /** With its lowest id in any function, since a parameter's own type is read before those deep within it. */
  const wantedOfExports = new Map<Type, number>();
  const stored: Comparisons = { names: {}, parts: {}, values: {}, exportsFor: {}, takersOf: {}, ownersOf: {} };

  function named(type: Type, among?: Set<Type>): number {
    among?.add(type);
    stored.names[type.id] ??= types.nameOf(type);
    return type.id;
  }

  function note(read: Read, reach: Reach): Answer {
    const { lookup, reader, type } = read;
    if (lookup.kind !== "found") return { lookup };
    const exportTypes = reader.exportTypes.map((wanted, id) => {
      const rank = reach.partial || reach.follow ? id + MOST_PAIRS : id;
      wantedOfExports.set(wanted, Math.min(rank, wantedOfExports.get(wanted) ?? rank));
      return wanted.id;
    });
    if (reach.partial || reach.follow) return { lookup, exportTypes };
    const gives = givenBy(read);
    const wantsOf = (parameter: Parameter) =>
      [false, true].map((isList) => {
        const wanted = wantedBy(reader, parameter, isList);
        return wanted ? named(wanted, wantedOfItems) : null;
      });
    return {
      lookup,
      exportTypes,
      type: type && !lookup.target.constructors ? named(type, exported) : undefined,
      gives:
        gives && ("item" in gives ? { item: named(gives.item, items) } : { notIterable: named(gives.notIterable) }),
      wants: lookup.target.signatures.map(({ parameters }) => parameters.map(wantsOf)),
    };
  }

  /** Stores the fields of these types, and gives the types of those that a column could pick. */
  function fieldsOf(owners: Type[], values: Set<Type>): Type[] {
    const inner = new Set<Type>();
    const idOf = (type: Type) => {
      inner.add(type);
      return type.id;
    };
    for (const owner of owners)
      stored.parts[owner.id] ??= types.partsOf(owner).map(
        (part) =>
          part && {
            fields: part.fields.map(([name, type]) => [name, idOf(type)]),
            index: part.index && idOf(part.index),
          },
      );
    const data = [...inner].filter((type) => !isCallable(type));
    for (const type of data) stored.values[type.id] = types.valuesOf(type).map((value) => named(value, values));
    return data;
  }

  function finish(): Comparisons {
    const wanted = [...wantedOfExports].sort(([, a], [, b]) => a - b).map(([type]) => type);
    stored.exportsFor = pairs(wanted, exported, types.takesExport);
    const values = new Set(items);
    let owners = [...items];
    for (let depth = 0; depth < DEEPEST_FIELD; depth++) owners = fieldsOf(owners, values);
    stored.takersOf = pairs([...values], wantedOfItems, (item, one) => types.takesItem(one, item));
    stored.ownersOf = pairs([...items], wantedOfItems, (item, one) => types.isOwnType(one, item));
    return stored;
  }

  return { note, finish };
}

/** For each of the first `rows`, the `others` for which the test holds. */
function pairs(rows: Type[], others: Set<Type>, holds: (row: Type, other: Type) => boolean): Record<number, number[]> {
  const idsFor = (row: Type) => [...others].filter((other) => holds(row, other)).map(({ id }) => id);
  return Object.fromEntries(
    rows.slice(0, Math.ceil(MOST_PAIRS / (others.size || 1))).map((row) => [row.id, idsFor(row)]),
  );
}
