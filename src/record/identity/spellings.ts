import { isDeepStrictEqual } from "node:util";
import { literalDefault } from "../../bind/defaults.ts";
import { type Call, Placeholder } from "../../model/call.ts";
import type { Signature } from "../../model/catalog.ts";
import type { Row } from "../../model/row.ts";
import type { Field } from "../../model/shape.ts";
import { isPlainObject } from "../../model/values.ts";

/** One way of writing a call. */
export interface Spelling {
  name: string;
  args: unknown[];
  newArgs: unknown[] | undefined;
  /** Under `--key`, which stands for all that the row gave. */
  key: Pick<NonNullable<Row["key"]>, "field" | "text"> | undefined;
}

/** Each default doubles the spellings, so past this many, further defaults are tried only all together. */
const MOST_SPELLINGS = 256;

export const spellingOf = ({ target, args, newArgs }: Call, key: Row["key"]): Spelling => ({
  name: target.name,
  args: key?.shared ?? args,
  newArgs,
  key,
});

/** The call under the function's other names, and with its literal defaults written out or left out. */
export function otherSpellings({ target, signature }: Call, { args, newArgs, key }: Spelling): Spelling[] {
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

function argumentLists(args: unknown[] | undefined, signature: Signature | undefined): (unknown[] | undefined)[] {
  if (!args || !signature) return [args];
  const fixed = signature.parameters.filter(({ rest }) => !rest);
  const lists = combinations(fixed.map((parameter, index) => equalValues(args[index], parameter, fieldsOf(parameter))));
  return lists.map((list) => list.concat(args.slice(fixed.length)));
}

/** The values that give the function the same as this one, itself first. */
function equalValues(given: unknown, field: Field, fields: Field[] = []): unknown[] {
  const initial = defaultOf(field);
  const isData = given instanceof Placeholder && given.need.kind === "made" && given.need.maker.as === "data";
  const value = given === undefined ? initial?.value : isData ? (given.need as { from: unknown }).from : given;
  const written = isPlainObject(value) ? equalObjects(value, fields.filter(defaultOf)) : [value];
  if (given === undefined) return initial ? [undefined, ...written] : [undefined];
  return initial && written.some((one) => isDeepStrictEqual(one, initial.value)) ? [...written, undefined] : written;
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
