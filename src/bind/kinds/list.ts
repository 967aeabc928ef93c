import { classesWithin, Placeholder } from "../../model/call.ts";
import { acceptsText, listOf, membersOf, type Shape, type ShapeOf, type TupleElement } from "../../model/shape.ts";
import { FileArgument, type Pieces, Ready, Refusal, refusalAmong, Word } from "../given.ts";
import { BadJson, parseJson } from "../json.ts";
import type { Convert, Kind } from "../kind.ts";
import { labelOf, mismatch, type Place, within } from "../place.ts";
import { inBraces, partOf } from "./braces.ts";
import { isSurelyThousands } from "./number.ts";

export const list: Kind<"list"> = {
  word(word, shape, place, convert) {
    const elements = elementsOf(word, shape, place, convert);
    return elements instanceof Refusal ? elements : list.json(elements, shape, place, convert);
  },
  json(value, shape, place, convert) {
    if (!Array.isArray(value)) return mismatch(shape, value, place);
    const elements = value.map((element, index) => convert(element, shape.element, within(place, index)));
    return refusalAmong(elements) ?? (shape.as === "set" ? new Set(elements) : elements);
  },
  holds: (value, { as, element }, holds) =>
    value instanceof (as === "set" ? Set : Array) &&
    [...(value as unknown[])].every((item) => item === undefined || holds(item, element)),
  rank: 120,
  takes: () => ["list"],
  text(shape, inner) {
    const element = inner(shape.element);
    return element.includes("|") ? `(${element})[]` : `${element}[]`;
  },
  expects: ({ element }, { typeText }) => [`a list of ${typeText(element, 1)}`],
  choices: ({ element }, inner) =>
    membersOf(element)
      .filter(({ kind }) => kind !== "list")
      .flatMap(inner),
  schema: ({ element }, writer) => ({ type: "array", items: writer.value(element) }),
};

/** A list from several words or flags. In a union, the first list that takes them all. */
export function fromPieces({ pieces }: Pieces, shape: Shape, place: Place, convert: Convert): unknown {
  const results = membersOf(shape)
    .filter((member) => member.kind === "list")
    .sort(textListsFirst)
    .map((member) => {
      const parts = pieces.map((piece) => {
        if (piece instanceof Word) return elementsOf(piece, member, place, convert);
        return piece instanceof FileArgument ? elementsOfFile(piece, member, place, convert) : piece;
      });
      return refusalAmong(parts) ?? list.json(parts.flat(), member, place, convert);
    });
  return results.find((result) => !(result instanceof Refusal)) ?? results[0];
}

/** Between `string[]` and `number[]`, the word 007 is kept as it is. */
export function textListsFirst(a: Shape, b: Shape): number {
  const isText = (shape: Shape) => Number(shape.kind === "list" && acceptsText(shape.element));
  return isText(b) - isText(a);
}

function elementsOfFile(file: FileArgument, shape: ShapeOf<"list">, place: Place, convert: Convert) {
  const whole = convert(file, shape, place);
  if (whole instanceof Placeholder) return [new Ready(whole)];
  return whole instanceof Refusal ? whole : [...(whole as Iterable<unknown>)].map((value) => new Ready(value));
}

/** The JSON list that a word is, unless it reads better as one element, as `[1,2]` does for `number[][]`. */
export function wholeList(word: Word, shape: ShapeOf<"list">, place: Place, convert: Convert): unknown[] | undefined {
  const json = /^\s*\[/.test(word.text) ? parseJson(word.text) : undefined;
  if (!Array.isArray(json)) return undefined;
  const accepts = (as: Shape) => !(convert(json, as, place) instanceof Refusal);
  const holdsLists = membersOf(shape.element).some(({ kind }) => kind === "list" || kind === "tuple");
  if (!holdsLists) return json;
  const isFlat = json.length > 0 && !json.some(Array.isArray);
  return (isFlat || !accepts(shape)) && accepts(shape.element) ? undefined : json;
}

function elementsOf(word: Word, shape: ShapeOf<"list">, place: Place, convert: Convert): unknown[] | Refusal {
  const whole = wholeList(word, shape, place, convert);
  if (whole) return whole;
  const isOneElement = () => !(convert(word, shape.element, place) instanceof Refusal);
  const braced = inBraces(word);
  // For a list of objects, {a: 1} is one element.
  if (braced && (braced.length === 0 || !isOneObject(word, shape.element, place, convert))) return braced;
  const isBrokenList = !braced && word.from === "cell" && /^\{.*\\".*\}$/s.test(word.text);
  if (isBrokenList && parseJson(word.text) instanceof BadJson)
    return mismatch(shape, word, place, "If the file is a database's dump with escapes, add --input-format copy");
  const meantAsJson = acceptsText(shape.element)
    ? word.text.startsWith('["')
    : /^\s*\[/.test(word.text) && !isOneElement();
  const json = meantAsJson ? parseJson(word.text) : undefined;
  if (json instanceof BadJson) return badJson(json, word, shape, place);
  const holdsNumbers = membersOf(shape.element).some(({ kind }) => kind === "number" || kind === "bigint");
  if (holdsNumbers && isSplitAtCommas(shape.element) && isSurelyThousands(word.text)) {
    const note = `Its commas may mark thousands: write ${word.text.replaceAll(",", "")} for one number, or a JSON list for several`;
    return mismatch(shape, word, place, note);
  }
  const isChoice = shape.element.kind === "choice" && isOneElement();
  return isSplitAtCommas(shape.element) && !isChoice ? splitAtCommas(word) : [word];
}

function isOneObject(word: Word, element: Shape, place: Place, convert: Convert): boolean {
  const value = convert(word, element, place);
  return typeof value === "object" && !(value instanceof Refusal) && !(parseJson(word.text) instanceof BadJson);
}

export const badJson = (json: BadJson, word: Word, shape: Shape, place: Place) =>
  mismatch(shape, word, place, `As JSON: ${json.reason}`);

const isSplitAtCommas = (shape: Shape) =>
  membersOf(shape).every(({ kind }) => ["number", "bigint", "boolean", "choice", "null"].includes(kind));

const splitAtCommas = ({ text, from }: Word) =>
  text.split(",").map((part) => partOf(text.includes(",") ? part.trim() : part, from));

export const tuple: Kind<"tuple"> = {
  word(word, shape, place, convert) {
    const braced = inBraces(word);
    if (braced && parseJson(word.text) instanceof BadJson) return convert(braced, shape, place);
    if (/^\s*\[/.test(word.text)) {
      const json = parseJson(word.text);
      return json instanceof BadJson ? badJson(json, word, shape, place) : convert(json, shape, place);
    }
    if (shape.elements.every((element) => isSplitAtCommas(element.shape)))
      return convert(splitAtCommas(word), shape, place);
    const takesOne = fitLength(shape.elements, 1) !== undefined;
    return takesOne ? convert([word], shape, place) : mismatch(shape, word, place, "Write it as a JSON list");
  },
  json(value, shape, place, convert) {
    if (!Array.isArray(value)) return mismatch(shape, value, place);
    const shapes = fitLength(shape.elements, value.length);
    if (!shapes) return mismatch(shape, value, place, "That is the wrong length");
    const elements = shapes.map((element, index) => convert(value[index], element, within(place, index)));
    return refusalAmong(elements) ?? elements;
  },
  rank: 100,
  takes: () => ["list"],
  text({ elements }, inner) {
    const texts = elements.map(({ shape, rest, optional }) =>
      rest ? `...${inner(shape)}[]` : inner(shape) + (optional ? "?" : ""),
    );
    return `[${texts.join(", ")}]`;
  },
  expects: (shape, { typeText }) => [`a list ${typeText(shape)}`],
  schema({ elements }, writer) {
    const fixed = elements.filter(({ rest }) => !rest);
    // JSON Schema can't count from the end, so a rest in the middle is allowed only as empty.
    const last = elements.at(-1);
    return {
      type: "array",
      ...(fixed.length > 0 && { prefixItems: fixed.map(({ shape }) => writer.value(shape)) }),
      items: last?.rest ? writer.value(last.shape) : false,
      minItems: fixed.filter(({ optional }) => !optional).length,
    };
  },
};

/** The shape of each position in a tuple of this length, if it may have that length. */
function fitLength(elements: TupleElement[], length: number): Shape[] | undefined {
  const fixed = elements.filter((element) => !element.rest);
  if (length < fixed.filter((element) => !element.optional).length) return undefined;
  const spare = Math.max(0, length - fixed.length);
  const shapes = elements.flatMap(({ shape, rest }) => (rest ? Array<Shape>(spare).fill(shape) : [shape]));
  return shapes.length >= length ? shapes.slice(0, length) : undefined;
}

/** A stream usually comes from a file or stdin, but a list will do for an `AsyncIterable`. */
function streamOf(input: unknown, shape: ShapeOf<"stream">, place: Place, convert: Convert): unknown {
  if (shape.as !== "iterable") return mismatch(shape, input, place, "Give it with --stdin, or as --<name>:file <path>");
  const elements = convert(input, listOf(shape.element), place);
  if (!Array.isArray(elements)) return elements;
  return new Placeholder({
    kind: "stream",
    label: labelOf(place),
    elements,
    classes: classesWithin(shape.element),
    once: false,
    async *open() {
      yield* elements;
    },
  });
}

export const stream: Kind<"stream"> = {
  word: streamOf,
  json: streamOf,
  rank: 130,
  takes: () => ["list"],
  isLive: true,
  text: ({ as, element }, inner) => (as === "iterable" ? `stream of ${inner(element)}` : "stream"),
  expects: (shape, { typeText }) => [`a ${typeText(shape)}`],
  schema: ({ as, element }, writer) => as === "iterable" && { type: "array", items: writer.value(element) },
};
