import { isDeepStrictEqual } from "node:util";
import { literalDefault } from "../../bind/defaults.ts";
import { type Call, needOf, type Shared } from "../../model/call.ts";
import type { Signature } from "../../model/catalog.ts";
import type { Key } from "../../model/row.ts";
import type { Field } from "../../model/shape.ts";
import { isPlainObject } from "../../model/values.ts";
import { isPlaceOfItems } from "./digests.ts";
import { FirstStates } from "./first-states.ts";
import { sharedInVersion1 } from "./version-1.ts";

/** One way of writing a call. */
export interface Spelling {
  name: string;
  args: unknown[];
  newArgs: unknown[] | undefined;
  /** Under `--key`, which stands for all that the row gave. */
  key: Key | undefined;
}

/** Each default doubles the spellings, so past this many, further defaults are tried only all together. */
const MOST_SPELLINGS = 256;

/** A row's call as it was written. Under a key, that stands for all that the row gave. */
export function spellingOf(call: Call, key: Key | undefined): Spelling {
  const args = key ? (call.shared as Shared).values : call.args;
  return { name: call.target.name, args: asFirstGiven(args, call.shared), newArgs: call.newArgs, key };
}

/** What all of a run's calls share. A call that is no row's has only shared arguments. */
export const sharedSpelling = (call: Call): Spelling =>
  spellingOf({ ...call, args: call.shared?.values ?? call.args }, undefined);

const firstStates = new WeakMap<Shared, FirstStates>();

/** A large shared value isn't copied for each call, so one may have changed it. */
function asFirstGiven(args: unknown[], shared: Shared | undefined): unknown[] {
  if (!shared) return args;
  const states = firstStates.get(shared) ?? new FirstStates();
  if (!firstStates.has(shared)) {
    for (const value of shared.values) states.remember(value);
    firstStates.set(shared, states);
  }
  return states.isEmpty ? args : args.map((value) => states.recall(value));
}

/**
 * The call under the function's other names, and with its literal defaults written out or left out. With
 * `alsoVersion1`, a spelling of shared arguments is also given in those ways as that version wrote it.
 */
export function otherSpellings(call: Call, own: Spelling, alsoVersion1 = false): Spelling[] {
  if (!alsoVersion1) return respellings(call, own);
  const old = { ...own, args: asFirstGiven(sharedInVersion1(call), call.shared), key: own.key?.inVersion1 ?? own.key };
  return [...respellings(call, own), old, ...respellings(call, old)];
}

function respellings({ target, signature }: Call, { args, newArgs, key }: Spelling): Spelling[] {
  const [builder] = target.constructors?.length === 1 ? target.constructors : [];
  if (!target.otherNames?.length && !hasDefaults(signature) && !hasDefaults(builder)) return [];
  const names = [target.name, ...(target.otherNames ?? [])];
  const all = combinations([names, argumentLists(args, signature), argumentLists(newArgs, builder)]);
  return all.slice(1).map(([name, args, newArgs]) => ({ name, args, newArgs, key }) as Spelling);
}

const hasDefaults = (signature: Signature | undefined) =>
  signature?.parameters.some((one) => defaultOf(one) || fieldsOf(one).some(defaultOf));

const fieldsOf = ({ shape }: Field) => (shape.kind === "object" ? shape.fields : []);

const defaults = new WeakMap<Field, { value: unknown } | undefined>();

function defaultOf(field: Field): { value: unknown } | undefined {
  if (!defaults.has(field)) defaults.set(field, literalDefault(field));
  return defaults.get(field);
}

/** Each literal default of a parameter or of its fields, by name, as a call that gives only that value. */
export function defaultSpellings({ parameters }: Signature): Spelling[] {
  const named = parameters.flatMap((one) => [
    { name: one.name, field: one },
    ...fieldsOf(one).map((field) => ({ name: `${one.name}.${field.name}`, field })),
  ]);
  return named.flatMap(({ name, field }) => {
    const initial = defaultOf(field);
    return initial ? { name, args: [initial.value], newArgs: undefined, key: undefined } : [];
  });
}

function argumentLists(args: unknown[] | undefined, signature: Signature | undefined): (unknown[] | undefined)[] {
  if (!args || !signature) return [args];
  const fixed = signature.parameters.filter(({ rest }) => !rest);
  const lists = combinations(fixed.map((parameter, index) => equalValues(args[index], parameter, fieldsOf(parameter))));
  return lists.map((list) => list.concat(args.slice(fixed.length)));
}

/** The values that give the function the same as this one, itself first. */
function equalValues(given: unknown, field: Field, fields: Field[] = []): unknown[] {
  const initial = defaultOf(field);
  const made = needOf(given, "made");
  // To a required object that rows fill, the shared arguments give nothing whether it is left out or empty.
  if (!field.optional && fields.some(defaultOf) && (given === undefined || isPlaceOfItems(given)))
    return [given, ...equalObjects({}, fields.filter(defaultOf))];
  const value = given === undefined ? initial?.value : made?.maker.as === "data" ? made.from : given;
  const written = isPlainObject(value) ? equalObjects(value, fields.filter(defaultOf)) : [value];
  if (given === undefined) return initial ? [undefined, ...written] : [undefined];
  const leftOut = initial ?? (field.optional ? undefined : { value: {} });
  return leftOut && written.some((one) => isDeepStrictEqual(one, leftOut.value)) ? [...written, undefined] : written;
}

function equalObjects(object: Record<string, unknown>, fields: Field[]): unknown[] {
  const choices = fields.map((field) => equalValues(object[field.name], field).map((value) => [field.name, value]));
  return combinations(choices).map((entries) => {
    const all = Object.entries({ ...object, ...Object.fromEntries(entries as [string, unknown][]) });
    return Object.fromEntries(all.filter(([, value]) => value !== undefined));
  });
}

/** One of each list's items, starting with all the first ones. */
function combinations(lists: unknown[][]): unknown[][] {
  let all: unknown[][] = [[]];
  for (const [index, list] of lists.entries()) {
    if (all.length * list.length > MOST_SPELLINGS) {
      const rest = lists.slice(index);
      const ends = [rest.map((one) => one[0]), rest.map((one) => one.at(-1))];
      const leftOut = rest.map((one) => (one.includes(undefined) ? undefined : one[0]));
      return all.flatMap((start) => [...ends, leftOut].map((end) => [...start, ...end]));
    }
    all = all.flatMap((start) => list.map((item) => [...start, item]));
  }
  return all;
}
