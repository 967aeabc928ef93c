import { readDefault } from "../bind/defaults.ts";
import { isRequired } from "../bind/draft.ts";
import { BadJson, parseJson } from "../bind/json.ts";
import type { ListedFunction, Listing, Signature } from "../model/catalog.ts";
import { childrenOf, type Field, isAsked, type Shape, type ShapeOf } from "../model/shape.ts";
import { setOwn } from "../model/values.ts";

/* A schema allows only what `--args` accepts. It leaves out the looser spellings, such as "5" for a number. */

type Schema = boolean | Record<string, unknown>;

export function listingAsJson({ functions }: Listing): object {
  const describe = ({ name, signatures }: ListedFunction) => ({
    name,
    description: signatures[0]?.description ?? "",
    parameters: schemaOf(signatures),
    returns: [...new Set(signatures.map(({ returns }) => returns))].join(" | "),
  });
  return { functions: functions.map(describe) };
}

/** A JSON Schema (2020-12) of the object that gives a function its arguments by name. */
export function schemaOf(signatures: Signature[]): Record<string, unknown> {
  const names = sharedShapes(signatures.flatMap(({ parameters }) => parameters.map(({ shape }) => shape)));
  const refer = (shape: Shape): Schema =>
    names.has(shape) ? { $ref: `#/$defs/${names.get(shape)}` } : define(shape, refer);
  const forms = signatures.map(({ parameters }) =>
    objectSchema(parameters, isRequired as (field: Field) => boolean, refer),
  );
  const definitions = [...names].map(([shape, name]) => [name, define(shape, refer)]);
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

const DAY = String.raw`(\d{4}-((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)`;
const TIME = String.raw`T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)?`;
const SAFE_INTEGER = { type: "integer", minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };

function define(shape: Shape, refer: (shape: Shape) => Schema): Schema {
  switch (shape.kind) {
    case "string":
    case "number":
    case "boolean":
    case "null":
      return { type: shape.kind };
    case "bytes":
      return { type: "string" };
    case "any":
    case "unresolved":
      return {};
    case "bigint":
      return { anyOf: [SAFE_INTEGER, { type: "string", pattern: "^-?\\d+$" }] };
    // `format` would say these more shortly, but a validator may refuse a format that it hasn't been taught.
    case "date":
      return { type: "string", pattern: `^${DAY}(${TIME})?$`, description: "an ISO 8601 date or time" };
    case "url":
      return { type: "string", pattern: "^[a-zA-Z][a-zA-Z0-9+-]*:\\S+$", description: "an absolute URL" };
    case "regexp":
      return { type: "string", description: "a regular expression" };
    case "export":
      return { type: "string", description: `the name of an export of type ${shape.typeName}` };
    case "choice":
      return { enum: [...new Set(shape.choices.map(({ value }) => value))] };
    case "list":
      return { type: "array", items: refer(shape.element) };
    case "stream":
      return shape.as === "iterable" ? { type: "array", items: refer(shape.element) } : false;
    case "tuple":
      return tupleSchema(shape, refer);
    case "object":
      return {
        ...objectSchema(shape.fields, isAsked, refer),
        ...(shape.index && entriesSchema(shape.index, shape.fields, refer)),
      };
    case "map":
      return { type: "object", ...entriesSchema(shape, [], refer) };
    case "union":
      return { anyOf: shape.members.map(refer) };
    case "signal":
    case "unsupported":
    case "unread":
      return false;
  }
}

function objectSchema(fields: Field[], isNeeded: (field: Field) => boolean, refer: (shape: Shape) => Schema) {
  const properties = {};
  for (const field of fields.filter(({ shape }) => shape.kind !== "signal")) {
    const schema = refer(field.shape);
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

function entriesSchema({ key, value }: { key: Shape; value: Shape }, fields: Field[], refer: (shape: Shape) => Schema) {
  const keys = keySchema(key);
  const named = fields.length > 0 ? { anyOf: [{ enum: fields.map(({ name }) => name) }, keys] } : keys;
  return { additionalProperties: refer(value), ...(keys !== true && { propertyNames: named }) };
}

/** JSON's keys are strings, whatever a Map's are. */
function keySchema(key: Shape): Schema {
  if (key.kind === "string" || key.kind === "any") return true;
  if (key.kind === "number" || key.kind === "bigint") return { type: "string", pattern: "^-?\\d{1,15}$" };
  if (key.kind === "choice") return { enum: [...new Set(key.choices.map(({ value }) => String(value)))] };
  return key.kind === "union" ? { anyOf: key.members.map(keySchema) } : false;
}

function tupleSchema({ elements }: ShapeOf<"tuple">, refer: (shape: Shape) => Schema): Schema {
  const fixed = elements.filter(({ rest }) => !rest);
  // JSON Schema can't count from the end, so a rest in the middle is allowed only as empty.
  const last = elements.at(-1);
  return {
    type: "array",
    ...(fixed.length > 0 && { prefixItems: fixed.map(({ shape }) => refer(shape)) }),
    items: last?.rest ? refer(last.shape) : false,
    minItems: fixed.filter(({ optional }) => !optional).length,
  };
}
