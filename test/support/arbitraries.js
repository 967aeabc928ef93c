import fc from "fast-check";

/** The same cases on every run. */
export const seeded = (numRuns = 300) => ({ seed: 20_261_221, numRuns });

const simple = ["string", "number", "bigint", "boolean", "date", "url"].map((kind) => ({ kind }));
const word = fc.stringMatching(/^[a-z]{2,6}$/);
const choice = fc.uniqueArray(word, { minLength: 1, maxLength: 3 }).map((values) => ({
  kind: "choice",
  choices: values.map((value) => ({ value })),
}));
const nullable = (shape) => ({ kind: "union", members: [shape, { kind: "null" }] });

/** Shapes in which every value has exactly one written form. */
export const { shape: anyShape } = fc.letrec((tie) => ({
  shape: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...simple),
    choice,
    fc.constantFrom(...simple.slice(1)).map(nullable),
    tie("shape").map((element) => ({ kind: "list", as: "array", element })),
    fc.constantFrom(...simple.slice(0, 3)).map((element) => ({ kind: "list", as: "set", element })),
    fc.array(tie("shape"), { minLength: 1, maxLength: 3 }).map((shapes) => ({
      kind: "tuple",
      elements: shapes.map((shape) => ({ shape, optional: false, rest: false })),
    })),
    tie("shape").map((value) => ({ kind: "map", key: { kind: "string" }, value })),
    fc
      .uniqueArray(fc.record({ name: word, shape: tie("shape"), optional: fc.boolean() }), {
        minLength: 1,
        maxLength: 3,
        selector: ({ name }) => name,
      })
      .map((fields) => ({ kind: "object", fields })),
  ),
}));

export function valuesOf(shape) {
  const few = { maxLength: 3 };
  switch (shape.kind) {
    case "string":
      return fc.string({ unit: "grapheme" });
    case "number":
      return fc.oneof(fc.integer(), fc.double({ noNaN: true, min: -1e15, max: 1e15 })).map((value) => value + 0);
    case "bigint":
      return fc.bigInt();
    case "boolean":
      return fc.boolean();
    case "null":
      return fc.constant(null);
    case "date":
      return fc.date({ noInvalidDate: true, min: new Date("0001-01-01"), max: new Date("9999-12-31") });
    case "url":
      return fc.webUrl().map((text) => new URL(text));
    case "choice":
      return fc.constantFrom(...shape.choices.map(({ value }) => value));
    case "union":
      return fc.oneof(...shape.members.map(valuesOf));
    case "list":
      return fc.array(valuesOf(shape.element), few).map((items) => (shape.as === "set" ? new Set(items) : items));
    case "tuple":
      return fc.tuple(...shape.elements.map((element) => valuesOf(element.shape)));
    case "map":
      return fc.array(fc.tuple(word, valuesOf(shape.value)), few).map((pairs) => new Map(pairs));
    default: {
      const fields = Object.fromEntries(shape.fields.map((field) => [field.name, valuesOf(field.shape)]));
      const requiredKeys = shape.fields.filter(({ optional }) => !optional).map(({ name }) => name);
      return fc.record(fields, { requiredKeys }).map((record) => ({ ...record }));
    }
  }
}

/** Whether a value is of a shape, decided without the converters. */
export function conforms(value, shape) {
  switch (shape.kind) {
    case "null":
      return value === null;
    case "date":
      return value instanceof Date && !Number.isNaN(value.getTime());
    case "url":
      return value instanceof URL;
    case "choice":
      return shape.choices.some((one) => one.value === value);
    case "union":
      return shape.members.some((member) => conforms(value, member));
    case "list":
      return (
        value instanceof (shape.as === "set" ? Set : Array) && [...value].every((item) => conforms(item, shape.element))
      );
    case "tuple":
      return (
        value.length === shape.elements.length &&
        shape.elements.every((one, index) => conforms(value[index], one.shape))
      );
    case "map":
      return value instanceof Map && [...value.values()].every((item) => conforms(item, shape.value));
    case "object":
      return (
        Object.keys(value).every((key) => shape.fields.some(({ name }) => name === key)) &&
        shape.fields.every(({ name, shape, optional }) =>
          Object.hasOwn(value, name) ? conforms(value[name], shape) : optional,
        )
      );
    default:
      return typeof value === shape.kind;
  }
}
