import { readDefault } from "../../bind/defaults.ts";
import { isRequired } from "../../bind/draft.ts";
import { BadJson, parseJson } from "../../bind/json.ts";
import type { SchemaWriter } from "../../bind/kind.ts";
import { kindOf } from "../../bind/kinds/table.ts";
import type { ListedFunction, Listing, Signature } from "../../model/catalog.ts";
import { childrenOf, type Field, isAsked, isFilledIn, type Shape } from "../../model/shape.ts";
import { setOwn } from "../../model/values.ts";

export function listingAsJson({ functions }: Listing): object {
  const describe = ({ name, signatures }: ListedFunction) => ({
    name,
    description: signatures[0]?.description ?? "",
    parameters: schemaOf(signatures),
    returns: [...new Set(signatures.map(({ returns }) => returns))].join(" | "),
    ...(signatures.some(({ confirm }) => confirm !== undefined) && { confirm: true }),
  });
  return { functions: functions.map(describe) };
}

/** A JSON Schema (2020-12) of the object that gives a function its arguments by name. */
export function schemaOf(signatures: Signature[]): Record<string, unknown> {
  const names = sharedShapes(signatures.flatMap(({ parameters }) => parameters.map(({ shape }) => shape)));
  const define = (shape: Shape) => kindOf(shape).schema(shape, writer);
  const writer: SchemaWriter = {
    value: (shape) => (names.has(shape) ? { $ref: `#/$defs/${names.get(shape)}` } : define(shape)),
    key: (shape) => kindOf(shape).keySchema?.(shape, writer) ?? false,
    fields: (fields) => objectSchema(fields, isAsked, writer),
  };
  const forms = signatures.map(({ parameters }) =>
    objectSchema(parameters, isRequired as (field: Field) => boolean, writer),
  );
  const definitions = [...names].map(([shape, name]) => [name, define(shape)]);
  return {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    ...(forms.length === 1 ? forms[0] : { type: "object", anyOf: forms }),
    ...(definitions.length > 0 && { $defs: Object.fromEntries(definitions) }),
  };
}

/** A name for each shape that recurs. Writing those once ends cycles, and keeps a web of types from multiplying. */
function sharedShapes(roots: Shape[]): Map<Shape, string> {
  const names = new Map<Shape, string>();
  const taken = new Set<string>();
  const seen = new Set<Shape>();
  const queue = [...roots];
  for (const shape of queue) {
    const children = childrenOf(shape);
    if (!seen.has(shape)) queue.push(...children);
    else if (!names.has(shape) && children.some((child) => shape.kind === "object" || childrenOf(child).length > 0)) {
      const stem = ((shape.kind === "object" && shape.name) || shape.kind).replace(/\W/g, "_");
      let name = stem;
      for (let count = 2; taken.has(name); count++) name = `${stem}${count}`;
      taken.add(name);
      names.set(shape, name);
    }
    seen.add(shape);
  }
  return names;
}

function objectSchema(fields: Field[], isNeeded: (field: Field) => boolean, writer: SchemaWriter) {
  const properties = {};
  for (const field of fields.filter(({ shape }) => !isFilledIn(shape))) {
    const schema = writer.value(field.shape);
    const notes = { ...(field.description && { description: field.description }), ...defaultOf(field) };
    setOwn(properties, field.name, typeof schema === "boolean" ? schema : { ...schema, ...notes });
  }
  return {
    type: "object",
    properties,
    required: fields.filter(isNeeded).map(({ name }) => name),
    additionalProperties: false,
  };
}

/** A default that is an enum's member, or is written as JSON5 that every reader takes exactly. */
function defaultOf(field: Field): { default?: unknown } {
  const literal = readDefault(field);
  const source = field.default?.replace(/(?<=^[\d_]+)_/g, "") ?? "";
  const isMember = field.shape.kind === "choice" && /^[\p{L}_$].*\.\S+$/u.test(source);
  const isJson = () =>
    !/\b(Infinity|NaN)\b|\d{16}/.test(field.default ?? "") && !(parseJson(source) instanceof BadJson);
  return literal && (isMember || isJson()) ? { default: literal.written } : {};
}
