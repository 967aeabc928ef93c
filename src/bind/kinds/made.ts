/* Kinds whose values are made at the call, from what was written: instances of the application's classes and the web's. */
import { needOf, Placeholder } from "../../model/call.ts";
import type { Maker } from "../../model/needs.ts";
import type { Shape, ShapeOf } from "../../model/shape.ts";
import { Refusal, Word, whereIs } from "../given.ts";
import type { Convert, Kind } from "../kind.ts";
import { labelOf, mismatch, type Place, refuse } from "../place.ts";
import { REFERENCE } from "./live.ts";
import { refuseJson } from "./scalar.ts";

/** In a union, classes come just before what can only be the name of an export. */
export const CLASS_RANK = 155;

const made = (maker: Maker, from: unknown, place: Place, added?: string[]): Placeholder =>
  new Placeholder({
    kind: "made",
    maker,
    from,
    at: labelOf(place),
    where: place.origin && whereIs(place.origin),
    added,
  });

/** A word that could name an export does so if there is one, which only the catalog can tell. */
function unlessExport(value: unknown, word: Word, instance: Shape | undefined, place: Place, convert: Convert) {
  if (!instance || !REFERENCE.test(word.text)) return value;
  const named = convert(word, instance, place);
  if (!(value instanceof Placeholder) || /\.[cm]?[jt]sx?#/.test(word.text)) return named;
  const need = needOf(value, "made");
  if (need) need.unless = needOf(named, "export") ?? need.unless;
  return value;
}

/** A double keeps any number of up to this many digits as it was written. */
const EXACT_DIGITS = 15;

function textOfNumber(value: number | bigint, shape: Shape, place: Place): string | Refusal {
  const digits = String(value)
    .replace(/e.*|\D/g, "")
    .replace(/^0+/, "");
  if (typeof value === "bigint" || Number.isSafeInteger(value) || digits.length <= EXACT_DIGITS) return String(value);
  return mismatch(shape, value, place, "As a JSON number it may have lost digits: put it in quotes");
}

const isNumeric = (value: unknown) => typeof value === "number" || typeof value === "bigint";

export const value: Kind<"value"> = {
  word: (word, { ref, by, instance }, place, convert) =>
    unlessExport(made({ as: "value", ref, by }, word.text, place), word, instance, place, convert),
  json(json, shape, place) {
    const text = isNumeric(json) ? textOfNumber(json, shape, place) : mismatch(shape, json, place);
    return text instanceof Refusal ? text : made({ as: "value", ref: shape.ref, by: shape.by }, text, place);
  },
  rank: CLASS_RANK - 1,
  isLive: true,
  text: ({ ref }) => ref.name,
  expects: ({ ref }) => [`a ${ref.name}, as text`],
  schema: ({ ref }) => ({ type: "string", description: `a ${ref.name}, as text` }),
};

export const blob: Kind<"blob"> = {
  word: (word, shape, place, convert) =>
    shape.instance && REFERENCE.test(word.text) ? convert(word, shape.instance, place) : mismatch(shape, word, place),
  json: refuseJson,
  rank: CLASS_RANK + 1,
  isLive: true,
  text: ({ as }) => as,
  expects: () => ["a file, given as --<name>:file <path>"],
  schema: () => false,
};

export const payload: Kind<"payload"> = {
  word: ({ text }) => text,
  json(json, shape, place, convert) {
    if (shape.as === "body") return convert(json, { kind: "any" }, place);
    if (isNumeric(json)) return textOfNumber(json, shape, place);
    return typeof json === "boolean" ? String(json) : mismatch(shape, json, place);
  },
  rank: 100,
  text: ({ as }) => (as === "body" ? "text|JSON" : "string"),
  expects: () => ["text"],
  schema: ({ as }) => (as === "body" ? {} : { type: "string" }),
};

/** The fields that a word other than JSON stands for: a request's URL, or a form's `a=1&b=2`. */
export function fieldsInWord({ text }: Word, { makes }: ShapeOf<"object">): Record<string, unknown> | undefined {
  if (makes?.as === "Request") return { url: text };
  if ((makes?.as !== "FormData" && makes?.as !== "URLSearchParams") || !/=|^$/.test(text)) return undefined;
  const query = new URLSearchParams(text);
  return Object.fromEntries([...query.keys()].map((key) => [key, query.getAll(key).map((one) => new Word(one))]));
}

/** A word other than JSON, for an object that may also be given whole. */
export function fromPlainWord(word: Word, shape: ShapeOf<"object">, place: Place, convert: Convert): unknown {
  const fields = fieldsInWord(word, shape);
  if (!fields) {
    const isName = shape.instance?.kind === "value" || !shape.makes || REFERENCE.test(word.text);
    return shape.instance && isName ? convert(word, shape.instance, place) : mismatch(shape, word, place);
  }
  const { makes } = shape;
  // As pairs, a query keeps its order even where a name comes again later.
  const isQuery = makes?.as === "FormData" || makes?.as === "URLSearchParams";
  const result = isQuery ? made(makes, [...new URLSearchParams(word.text)], place) : convert(fields, shape, place);
  return unlessExport(result, word, shape.instance, place, convert);
}

/** The instance that an object's converted fields stand for. */
export function instanceOf(
  fields: Record<string, unknown>,
  shape: ShapeOf<"object">,
  place: Place,
  added?: string[],
): unknown {
  const { makes, name } = shape;
  if (!makes || makes.as === "plain") return fields;
  if (makes.as === "unexported") {
    const message = `${labelOf(place)} must be an instance of ${name}, which isn't exported. Put export before the class`;
    return refuse(place, { kind: "other", message });
  }
  if (makes.as === "data") return made(makes, fields, place, makes.by ? undefined : added);
  const isRequest = makes.as === "Request";
  const from = isRequest ? requestOf(fields) : pairsOf(fields);
  const fault = isRequest ? requestFault(fields) : makes.as === "Headers" ? headerFault(fields) : undefined;
  return fault ? refuse(place, { kind: "other", message: `${labelOf(place)} ${fault}` }) : made(makes, from, place);
}

const pairsOf = (entries: unknown) =>
  Object.entries(entries ?? {}).flatMap(([key, values]) => [values].flat().map((one) => [key, one]));

const ORIGIN = "http://localhost";
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

const urlOf = (text: string) => (/^[a-z][\w+.-]*:/i.test(text) ? text : `${ORIGIN}/${text.replace(/^\//, "")}`);

function requestOf({ url = "/", method, headers, body }: Record<string, unknown>) {
  const verb = String(method ?? (body === undefined ? "GET" : "POST")).toUpperCase();
  return { url: urlOf(String(url)), method: verb, headers: pairsOf(headers), ...(body !== undefined && { body }) };
}

function requestFault(fields: Record<string, unknown>): string | undefined {
  const { url, method, body } = requestOf(fields);
  if (!/^[a-z][\w+.-]*:\/\//i.test(url) || !URL.canParse(url))
    return `expects a URL such as https://example.com/users or a path such as /users, got ${JSON.stringify(fields.url)}`;
  if (!TOKEN.test(method)) return `can't have the method ${JSON.stringify(method)}`;
  if (body !== undefined && (method === "GET" || method === "HEAD")) return `can't have a body, as it is a ${method}`;
  return headerFault(fields.headers);
}

function headerFault(headers: unknown): string | undefined {
  const bad = pairsOf(headers).find(([name, text]) => !TOKEN.test(name) || /[\0\r\n\u0100-\uffff]/.test(text));
  return (
    bad && `can't have the header ${JSON.stringify(bad[0])}: its name or value holds a character that HTTP forbids`
  );
}
