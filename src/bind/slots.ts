import type { Parameter } from "../model/catalog.ts";
import { kebab, loosely } from "../model/names.ts";
import { type Field, isClass, isFilledIn, membersOf, type Shape, withoutNull } from "../model/shape.ts";

/** What a flag or a column names: a parameter, or a field within one. */
export interface Slot {
  index: number;
  path: string[];
  /** The parameter's name and the path, with dots. */
  name: string;
  shape: Shape;
  optional: boolean;
}

/** The forms in which a declared name and a written one are compared. */
type Matcher = Record<"declared" | "written", (name: string) => string>;

const asItIs = (name: string) => name;
const exactly: Matcher = { declared: asItIs, written: asItIs };
const asFlag: Matcher = { declared: kebab, written: asItIs };
const asHeader: Matcher = { declared: loosely, written: loosely };

/** How deep a field is looked for when it is named without its parameter. */
const BARE_FIELD_DEPTH = 3;

type Spelling = "flag" | "header";
type Finder = (name: string) => Slot[];

/** A wide object is asked for each of its names, so its fields are listed and indexed once for all of them. */
const finders: Record<Spelling, WeakMap<Parameter[], Finder>> = { flag: new WeakMap(), header: new WeakMap() };

/** The slots that a name could mean: none if it is unknown, and several if it is ambiguous. */
export function findSlots(parameters: Parameter[], name: string, spelling: Spelling): Slot[] {
  const find = finders[spelling].get(parameters) ?? slotFinder(parameters, spelling);
  finders[spelling].set(parameters, find);
  return find(name);
}

function slotFinder(parameters: Parameter[], spelling: Spelling): Finder {
  const matchers = spelling === "flag" ? [exactly, asFlag] : [exactly, asHeader];
  // Only its flag overrides what the setup file supplies.
  const supplied = spelling === "flag" ? suppliedSlots(parameters) : [];
  const top = parameterSlots(parameters);
  // A class may as well be given as an export, so its fields take no name from any other.
  const searches = [false, true].map((entersClasses) => ({ entersClasses, levels: [top] }));

  return (name) => {
    const segments = name.split(".");
    const isNamed = (slot: Slot) =>
      matchers.some(({ declared, written }) => [slot.name, ownName(slot)].map(declared).includes(written(name)));
    const whole = supplied.find((slot) => slot.path.length === 0 && isNamed(slot));
    if (whole) return [whole];
    for (const { entersClasses, levels } of searches) {
      for (let depth = 0, level = top; depth <= BARE_FIELD_DEPTH && level.length > 0; depth++) {
        const found = descend(level, segments, matchers);
        if (found.length > 0) return found;
        level = levels[depth + 1] ??= level
          .filter(({ shape }) => entersClasses || !isClass(withoutNull(shape)))
          .flatMap(fieldsOf);
      }
    }
    const named = supplied.filter(isNamed);
    if (named.length > 0) return named;
    const written = supplied.flatMap((slot) =>
      slot.shape.kind === "supplied" && slot.shape.written ? [{ ...slot, shape: slot.shape.written }] : [],
    );
    const dotted = descend(written, segments, matchers);
    return dotted.length > 0 ? dotted : descend(written.flatMap(fieldsOf), segments, matchers);
  };
}

/** The parameters, and the fields within them, that the setup file supplies. */
export function suppliedSlots(parameters: Parameter[]): Slot[] {
  const within = (slot: Slot): Slot[] => {
    if (slot.shape.kind === "supplied") return [slot];
    const fields = slot.shape.kind === "object" && slot.path.length < BARE_FIELD_DEPTH ? slot.shape.fields : [];
    return fields.flatMap(({ name, shape }) => within(child(slot, name, shape, true)));
  };
  return parameters.flatMap(({ name, shape }, index) => within({ index, path: [], name, shape, optional: true }));
}

export function parameterSlots(parameters: Parameter[]): Slot[] {
  return parameters.flatMap(({ name, shape, optional }, index) =>
    isFilledIn(shape) ? [] : [{ index, path: [], name, shape, optional }],
  );
}

/** The declared fields of a slot. In a union, those of every member. */
export function fieldSlots(parent: Slot): Slot[] {
  const objects = membersOf(parent.shape).filter((member) => member.kind === "object");
  const byName = new Map<string, Field[]>();
  for (const field of objects.flatMap((member) => member.fields)) {
    if (!isFilledIn(field.shape)) byName.set(field.name, [...(byName.get(field.name) ?? []), field]);
  }
  return [...byName].map(([key, fields]) => {
    const members = [...new Set(fields.flatMap((field) => membersOf(field.shape)))];
    const shape: Shape = members.length === 1 ? (members[0] as Shape) : { kind: "union", members };
    const optional =
      parent.optional ||
      objects.some((one) => one.isPartial) ||
      fields.length < objects.length ||
      fields.some((field) => field.optional);
    return child(parent, key, shape, optional);
  });
}

/** The names to offer for these parameters: their own, and their fields' with and without the parameter. */
export function knownNames(parameters: Parameter[]): string[] {
  const top = parameterSlots(parameters);
  const fields = top.flatMap(fieldSlots);
  const nested = fields.flatMap(fieldSlots);
  const names = [...top.map(ownName), ...[...fields, ...nested].flatMap((slot) => [slot.path.join("."), slot.name])];
  return [...new Set(names)];
}

export const ownName = (slot: Slot): string => slot.path.at(-1) ?? slot.name;

/** Node looks for the file that these name even after the script's name, and `--env-file` ends it if there is none. */
export const isNodeFlag = (flag: string): boolean => flag === "--env-file" || flag === "--env-file-if-exists";

/** `--dry-run` for `dryRun`, `-n` for `n`, and `--envFile` for `envFile`. */
export function flagOf(name: string): string {
  const flag = name.length === 1 ? `-${name}` : `--${name.split(".").map(kebab).join(".")}`;
  return isNodeFlag(flag) ? `--${name}` : flag;
}

function child(parent: Slot, key: string, shape: Shape, optional: boolean): Slot {
  return { index: parent.index, path: [...parent.path, key], name: `${parent.name}.${key}`, shape, optional };
}

const listed = new WeakMap<Slot, Slot[]>();
const indexes = new WeakMap<Slot[], Map<Matcher, Map<string, Slot[]>>>();

function fieldsOf(slot: Slot): Slot[] {
  if (!listed.has(slot)) listed.set(slot, fieldSlots(slot));
  return listed.get(slot) as Slot[];
}

function indexOf(slots: Slot[], matcher: Matcher): Map<string, Slot[]> {
  const known = indexes.get(slots) ?? new Map<Matcher, Map<string, Slot[]>>();
  let index = known.get(matcher);
  if (index) return index;
  index = new Map();
  for (const slot of slots) {
    const key = matcher.declared(ownName(slot));
    index.set(key, [...(index.get(key) ?? []), slot]);
  }
  indexes.set(slots, known.set(matcher, index));
  return index;
}

function descend(candidates: Slot[], segments: string[], matchers: Matcher[]): Slot[] {
  // A declared name may itself hold dots, so the longest run of segments is tried first.
  for (let taken = Math.min(segments.length, 8); taken > 0; taken--) {
    const written = segments.slice(0, taken).join(".");
    for (const matcher of matchers) {
      const named = indexOf(candidates, matcher).get(matcher.written(written)) ?? [];
      const found = named.flatMap((slot) => inside(slot, segments.slice(taken), matchers));
      if (found.length > 0) return found;
    }
  }
  return [];
}

function inside(slot: Slot, segments: string[], matchers: Matcher[]): Slot[] {
  if (segments.length === 0) return [slot];
  const declared = descend(fieldsOf(slot), segments, matchers);
  const value = declared.length === 0 ? entryShape(slot.shape) : undefined;
  if (!value) return declared;
  const holdsFields = membersOf(value).some((member) => member.kind === "object") || entryShape(value);
  const taken = holdsFields ? 1 : segments.length;
  const key = segments.slice(0, taken).join(".");
  return key === "" ? [] : inside(child(slot, key, value, true), segments.slice(taken), matchers);
}

/** The shape of the values under keys that no type lists. */
export function entryShape(shape: Shape): Shape | undefined {
  for (const member of membersOf(shape)) {
    if (member.kind === "any" || member.kind === "unread") return member;
    if (member.kind === "payload" && member.as === "body") return { kind: "any" };
    if (member.kind === "map") return member.value;
    if (member.kind === "object" && member.index) return member.index.value;
  }
  return undefined;
}
