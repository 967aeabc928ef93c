import type { Choice, Shape, ShapeOf } from "../model/shape.ts";
import { inWords } from "./text.ts";

const MOST_CHOICES = 30;

export const choiceWord = ({ name, value }: Choice): string => name ?? (value === "" ? '""' : String(value));

function someOf(items: string[], most: number): string[] {
  return items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
}

/** A type as help shows it: short, and close to how TypeScript writes it. */
export function typeText(shape: Shape, depth = 0): string {
  const inner = (other: Shape) => (depth > 2 ? "…" : typeText(other, depth + 1));
  switch (shape.kind) {
    case "string":
    case "number":
    case "bigint":
    case "boolean":
    case "null":
    case "any":
    case "date":
    case "url":
    case "regexp":
    case "bytes":
    case "signal":
      return shape.kind;
    case "choice":
      return someOf(shape.choices.map(choiceWord), depth > 0 ? 6 : MOST_CHOICES).join("|");
    case "list": {
      const element = inner(shape.element);
      return element.includes("|") ? `(${element})[]` : `${element}[]`;
    }
    case "tuple":
      return `[${shape.elements.map((one) => (one.rest ? `...${inner(one.shape)}[]` : inner(one.shape) + (one.optional ? "?" : ""))).join(", ")}]`;
    case "object":
      return shape.index && shape.fields.length === 0 ? `{key: ${inner(shape.index.value)}}` : (shape.name ?? "object");
    case "map":
      return `{${inner(shape.key)}: ${inner(shape.value)}}`;
    case "union":
      return [...new Set(shape.members.map(inner))].join("|");
    case "stream":
      return shape.as === "iterable" ? `stream of ${inner(shape.element)}` : "stream";
    case "export":
      return shape.callable ? "function" : shape.typeName;
    case "unresolved":
    case "unsupported":
      return shape.typeName;
    case "unread":
      return "object";
  }
}

/** What a parameter expects, to finish a sentence. */
export function expectation(shape: Shape): string {
  return inWords(alternatives(shape), "or");
}

function alternatives(shape: Shape): string[] {
  switch (shape.kind) {
    case "string":
    case "number":
    case "date":
      return [`a ${shape.kind}`];
    case "bigint":
      return ["an integer (bigint)"];
    case "boolean":
      return ["a boolean (true or false)"];
    case "null":
      return ["null"];
    case "any":
      return ["any value"];
    case "url":
      return ["an absolute URL"];
    case "regexp":
      return ["a regular expression"];
    case "bytes":
      return ["text for its bytes"];
    case "signal":
      return ["no value"];
    case "choice":
      return someOf(
        shape.choices.map((one) =>
          one.name && one.name !== one.value ? `${one.name} (${one.value})` : choiceWord(one),
        ),
        MOST_CHOICES,
      );
    case "list":
      return [`a list of ${typeText(shape.element, 1)}`];
    case "tuple":
      return [`a list ${typeText(shape)}`];
    case "object":
      return [shape.fields.length > 0 ? `an object ${outline(shape)}` : "a JSON object"];
    case "map":
    case "unread":
      return ["a JSON object"];
    case "union":
      return [...new Set(shape.members.flatMap(alternatives))];
    case "stream":
      return [`a ${typeText(shape)}`];
    case "export":
      return [`the name of an exported ${shape.callable ? `function ${shape.typeName}` : shape.typeName}`];
    case "unresolved":
      return [shape.typeName];
    case "unsupported":
      return [`${shape.typeName}, which can't be written as a word`];
  }
}

/** `{kind: box, side}`: the fields, and the value of one that has only one. */
function outline({ fields }: ShapeOf<"object">): string {
  const names = fields.map(({ name, shape, optional }) => {
    const isTag = shape.kind === "choice" && shape.choices.length === 1;
    return `${name}${optional ? "?" : ""}${isTag ? `: ${typeText(shape)}` : ""}`;
  });
  return `{${someOf(names, 8).join(", ")}}`;
}
