import { isLocalTime } from "../../bind/calendar.ts";
import { positionOf, repeatedHeading } from "../../bind/columns.ts";
import { whereIs } from "../../bind/given.ts";
import type { RawRow } from "../../bind/rows.ts";
import { findSlots, type Slot } from "../../bind/slots.ts";
import { type Call, madeFrom, Placeholder } from "../../model/call.ts";
import type { Parameter } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { isSecretName, loosely } from "../../model/names.ts";
import type { Key, Label, Row } from "../../model/row.ts";
import { memberOf } from "../../model/values.ts";
import { didYouMean } from "../../output/errors/problems.ts";
import { toJson } from "../../output/results/to-json.ts";

/* `--key`: a row is known by some of its fields, and by the arguments that all rows share. */

/** Finds the value that a key's name means in one row. */
type Find = (name: string) => unknown;

/** Gives functions that add its key and label to a row, or fail a row that has none. `alias` is the user's word for it. */
export function keyReader(words: string[], alias = "") {
  let names: ReturnType<typeof namesIn> | undefined;
  const isSecret = [...words.flatMap((word) => word.split(",")), alias].some((name) => isSecretName(name.trim()));
  /** Of several options, version 1 heard only this one. */
  const last = { name: words.at(-1) as string, field: loosely(words.at(-1) as string) };
  const slots = new Map<Parameter[], Map<string, Slot | undefined>>();

  /** The one parameter or field that a name means, as a column's would. */
  function declared(parameters: Parameter[], args: unknown[], name: string, entersClasses: boolean): unknown {
    const known = slots.get(parameters) ?? new Map<string, Slot | undefined>();
    if (!known.has(name)) {
      const [only, other] = findSlots(parameters, name, "header");
      slots.set(parameters, known.set(name, other ? undefined : only));
    }
    const slot = known.get(name);
    const value = slot?.path.reduce(
      (owner, key) => memberOf(entersClasses ? madeFrom(owner) : owner, key),
      args[slot.index],
    );
    return value instanceof Placeholder ? undefined : value;
  }

  function withKey(row: Row, find: Find, findInVersion1: Find, recordOf: () => unknown): Row {
    names ??= namesIn(words, find);
    const keys = names.map(({ name, field }) => keyOf(field, find(name)));
    const lacking = names.find((_, index) => keys[index]?.text.trim() === "")?.name;
    if (lacking !== undefined) {
      const where = row.origin?.line === undefined ? undefined : whereIs(row.origin);
      const guess = find(lacking) === undefined ? didYouMean(lacking, Object.keys(Object(recordOf()))) : "";
      const message = `the row has no ${lacking} for --key${guess}`;
      return { ...row, call: new UsageError([{ kind: "other", where, message }]) };
    }
    const key = keys.length === 1 ? (keys[0] as Key) : joined(keys);
    const old = textOf(findInVersion1(last.name));
    if (old !== "" && old !== key.text) key.inVersion1 = { field: last.field, text: old };
    const texts: string[] = [];
    for (const [index, { place }] of names.entries()) texts[place] = (keys[index] as Key).text;
    return { ...row, key, label: { text: texts.join(), isSecret } };
  }

  return {
    /** The argument as converted, so that 007 and 7 agree for a number. Else the column as it stands. */
    ofArguments(row: Row, { signature, args }: Call, entry: RawRow): Row {
      const finder = (entersClasses: boolean) => (name: string) => {
        const converted = declared(signature.parameters, args, name, entersClasses);
        return converted === undefined ? valueIn(entry, name) : converted;
      };
      return withKey(row, finder(true), finder(false), () => recordIn(entry));
    },

    /** `receiver` is the parameter that the item goes to. An item from a file also has its row there. */
    ofItem(row: Row, item: unknown, receiver: Parameter[], entry?: RawRow): Row {
      const recordOf = () => (entry ? recordIn(entry) : item);
      const find: Find = (name) =>
        exactField(item, name) ??
        declared(receiver, [item], name, true) ??
        (entry ? valueIn(entry, name) : fieldOf(item, name));
      return withKey(row, find, (name) => exactField(item, name) ?? (entry && valueIn(entry, name)), recordOf);
    },
  };
}

/** With no key, an item is named by its `id`. Nobody asked for this reading, so a getter that throws fails nothing. */
export function labelOfItem(item: unknown): Label | undefined {
  if (typeof item !== "object") return undefined;
  try {
    const id = madeFrom(memberOf(madeFrom(item), "id"));
    const text = typeof id === "function" || id instanceof Placeholder ? "" : textOf(id);
    return text === "" ? undefined : { text, isSecret: false };
  } catch {
    return undefined;
  }
}

/** In a fixed order, so that the order of the options makes no other key. `place` is where the user named it. */
function namesIn(words: string[], find: Find) {
  const all = words.flatMap((word) => (find(word) === undefined ? word.split(",").map((name) => name.trim()) : word));
  const byField = new Map(all.map((name) => [loosely(name), name]));
  const named = [...byField].map(([field, name], place) => ({ field, name, place }));
  return named.sort((a, b) => (a.field < b.field ? -1 : 1));
}

const keyOf = (field: string, value: unknown): Key => ({
  field,
  text: textOf(value),
  hasLocalTime: isLocalTime(value),
});

const joined = (keys: Key[]): Key => ({
  field: keys.map(({ field }) => field).join(),
  text: JSON.stringify(keys.map(({ text }) => text)),
  hasLocalTime: keys.some(({ hasLocalTime }) => hasLocalTime),
});

/** As text, so that an id is the same from a query and from a file. */
function textOf(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (typeof value !== "object") return String(value);
  if (value instanceof Date) return value.toJSON() ?? "";
  const json = toJson(value);
  return json === "{}" ? "" : json.startsWith('"') ? JSON.parse(json) : json;
}

const recordIn = (entry: RawRow): unknown =>
  entry.kind === "cells" ? Object.fromEntries(entry.header.map((name, at) => [name, entry.cells[at]])) : entry.value;

const positions = new WeakMap<string[], Map<string, number>>();

/** A table's column is looked for once, and not in each row. */
function valueIn(entry: RawRow, name: string): unknown {
  if (entry.kind !== "cells") return fieldOf(entry.value, name);
  const { header, cells, origin } = entry;
  const known = positions.get(header) ?? new Map<string, number>();
  if (!known.has(name)) {
    const position = positionOf(name, header);
    const heading = header[position];
    if (heading !== undefined && header.lastIndexOf(heading) > position)
      throw new UsageError([{ ...repeatedHeading(heading), where: origin.file }]);
    positions.set(header, known.set(name, position));
  }
  return cells[known.get(name) as number];
}

/** A field by its own name, or by a dotted path. */
const exactField = (record: unknown, name: string): unknown =>
  typeof record === "object" ? (memberOf(record, name) ?? name.split(".").reduce(memberOf, record)) : undefined;

/** The same, whatever its case and separators. */
const fieldOf = (record: unknown, name: string): unknown =>
  Array.isArray(record)
    ? undefined
    : (exactField(record, name) ?? looseField(record, name) ?? name.split(".").reduce(looseField, record));

function looseField(record: unknown, name: string): unknown {
  const keys = typeof record === "object" && record !== null ? Object.keys(record) : [];
  const key = keys.find((one) => loosely(one) === loosely(name));
  return key === undefined ? undefined : memberOf(record, key);
}
