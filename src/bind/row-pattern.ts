import { type Field, type Shape, withoutNull } from "../model/shape.ts";
import { isPlainObject } from "../model/values.ts";
import type { Draft } from "./draft.ts";
import { Given } from "./given.ts";
import { ISO_DAY } from "./kinds/date.ts";
import { type RawRow, rowFiller } from "./rows.ts";

const SCALARS: Partial<Record<Shape["kind"], string>> = {
  string: String.raw`"[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\0-\x1f]*)*"`,
  number: String.raw`-?(?:0|[1-9]\d{0,14})(?:\.\d+)?`,
  boolean: "(?:true|false)",
  date: String.raw`"${ISO_DAY}(?:T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z)?"`,
};

/**
 * Given a good row of JSON, a pattern for those with the same keys whose values are sure to be accepted too. It may
 * miss good rows. No two of its choices match the same text, or a miss could take exponential time.
 */
export function rowPattern(draft: Draft, row: RawRow & { value: unknown }): string | undefined {
  const { value } = row;
  const { inputs } = rowFiller(draft).fill(row);
  const given = draft.signature.parameters.filter(
    (_, index) => draft.inputs[index] === undefined && inputs[index] !== undefined && !(inputs[index] instanceof Given),
  );
  if (inputs.includes(value)) return given[0] && patternOf(given[0].shape, value);
  if (!Array.isArray(value)) return objectPattern(given, value);
  const elements = value.map((element, index) => given[index] && patternOf(given[index].shape, element));
  return enclosed("\\[", elements, "\\]");
}

/** `sample` shows the order of an object's keys, and how deep to go. */
function patternOf(declared: Shape, sample: unknown): string | undefined {
  const shape = withoutNull(declared);
  if (shape !== declared) {
    const inner = patternOf(shape, sample);
    return inner ? `(?:null|${inner})` : "null";
  }
  if (shape.kind === "choice") {
    const values = new Set(shape.choices.flatMap(({ value, bigint }) => (bigint ? [] : literal(value))));
    return values.size > 0 ? `(?:${[...values].join("|")})` : undefined;
  }
  if (shape.kind === "list" && Array.isArray(sample)) {
    const element = patternOf(shape.element, sample[0]);
    return element ? `\\[(?:${element}(?:, ?${element})*)?\\]` : "\\[\\]";
  }
  if (shape.kind === "object" && !shape.makes && !shape.index) return objectPattern(shape.fields, sample);
  return SCALARS[shape.kind];
}

function objectPattern(fields: Field[], sample: unknown): string | undefined {
  if (!isPlainObject(sample)) return undefined;
  const members = Object.entries(sample).map(([key, value]) => {
    const field = fields.find(({ name }) => name === key);
    const inner = field && patternOf(field.shape, value);
    return inner && `${literal(key)}: ?${inner}`;
  });
  return enclosed("\\{", members, "\\}");
}

const enclosed = (start: string, parts: (string | undefined)[], end: string) =>
  parts.includes(undefined) ? undefined : start + parts.join(", ?") + end;

const literal = (value: unknown) => JSON.stringify(value).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
