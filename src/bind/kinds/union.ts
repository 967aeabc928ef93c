import { acceptsText, isAsked, isClass, type Shape, type ShapeOf } from "../../model/shape.ts";
import { isPlainObject } from "../../model/values.ts";
import { Refusal, type Word } from "../given.ts";
import { asStrictJson, BadJson, isJsonScalar, parseJson } from "../json.ts";
import { type Convert, type Kind, LAST } from "../kind.ts";
import { doubt, labelOf, mismatch, type Place, within } from "../place.ts";
import { exactChoice, valueOfChoice } from "./choice.ts";
import { BARE_NUMBER } from "./date.ts";
import { badJson, textListsFirst } from "./list.ts";
import { CLASS_RANK } from "./made.ts";
import { parseNumber } from "./number.ts";
import { fieldsByName } from "./object.ts";

/** A union asks the table about its members, and stands in that table itself. */
export function unionOf(kindOf: (shape: Shape) => Kind<Shape["kind"]>): Kind<"union"> {
  // A class takes nearly any word, as the name of an export, so it waits its turn with the value classes.
  const rankOf = (shape: Shape) => (shape.kind === "object" && isClass(shape) ? CLASS_RANK : kindOf(shape).rank);
  const orders = new WeakMap<Shape, Shape[]>();
  function inOrder(shape: ShapeOf<"union">): Shape[] {
    const order = orders.get(shape) ?? shape.members.toSorted((a, b) => rankOf(a) - rankOf(b) || textListsFirst(a, b));
    if (!orders.has(shape)) orders.set(shape, order);
    return order;
  }
  const takesObject = (shape: Shape) => kindOf(shape).takes?.(shape).includes("object");
  const takesList = (shape: Shape) => kindOf(shape).takes?.(shape).includes("list");

  return {
    word(word, shape, place, convert) {
      const members = inOrder(shape);
      const literal = members[0]?.kind === "choice" ? exactChoice(word.text, members[0].choices) : undefined;
      if (literal) return valueOfChoice(literal);
      if (isBody(shape)) return convert(word, { kind: "string" }, place);
      const date = members.find((member) => member.kind === "date");
      if (date) {
        const value = convert(word, date, place);
        if (!(value instanceof Refusal) || isPending(value)) return value;
        if (parseNumber(word.text) !== undefined) return mismatch(shape, word, place, BARE_NUMBER);
      }
      if (acceptsText(shape)) return textOrJson(word, shape, place, convert);

      // Parsed once, so that the members compete on the same value and an error can name the field.
      const json = /^\s*\{/.test(word.text) && members.some(takesObject) ? parseJson(word.text) : undefined;
      if (json !== undefined && !(json instanceof BadJson)) {
        const value = convert(json, shape, place);
        if (!(value instanceof Refusal) || !members.some((member) => member.kind === "list")) return value;
      }
      return firstAccepting(word, members, shape, place, convert);
    },
    json(value, shape, place, convert) {
      const members = inOrder(shape);
      if (isPlainObject(value))
        return firstAccepting(
          value,
          bestObjectsFirst(value, members.filter(takesObject), place, convert),
          shape,
          place,
          convert,
        );
      return firstAccepting(value, Array.isArray(value) ? members.filter(takesList) : members, shape, place, convert);
    },
    holds: (value, { members }, holds) => members.some((member) => holds(value, member)),
    rank: LAST,
    text: ({ members }, inner) => [...new Set(members.map(inner))].join("|"),
    expects: ({ members }, { expectations }) => [...new Set(members.flatMap(expectations))],
    choices: ({ members }, inner) => members.flatMap(inner),
    schema: ({ members }, writer) => ({ anyOf: members.map(writer.value) }),
    keySchema: ({ members }, writer) => ({ anyOf: members.map(writer.key) }),
  };
}

/** A refusal that says "not yet known" must not let a later member have the value. */
const isPending = ({ problems }: Refusal) => problems.some(({ kind }) => kind === "unread" || kind === "undecided");

/** As `BodyInit` is. JSON is the commonest text to send, and must not turn into a form or a list of chunks. */
export const isBody = ({ members }: ShapeOf<"union">) =>
  members.some((member) => member.kind === "bytes") &&
  members.some((member) => member.kind === "string") &&
  members.some((member) => member.kind === "object" && member.makes?.as === "FormData");

const EXPORT_IN_FILE = /^(?!https?:)\S+\.[cm]?[jt]sx?#[\p{L}_$]\S*$/u;

function textOrJson(word: Word, shape: ShapeOf<"union">, place: Place, convert: Convert): unknown {
  const json = asStrictJson(word.text);
  if (json instanceof BadJson) return badJson(json, word, shape, place);
  if (json !== undefined) {
    const value = convert(json, shape, place);
    const isRespelled = typeof value === "number" && isJsonScalar(word.text) && String(value) !== word.text;
    if (value instanceof Refusal ? isPending(value) : !isRespelled) return value;
  }
  if (EXPORT_IN_FILE.test(word.text) && shape.members.some((member) => member.kind === "export" || isClass(member))) {
    const message = `${labelOf(place)} may be a string, so it gets the text ${JSON.stringify(word.text)} and not that export. To pass the export, call a function that takes no string there`;
    doubt(place, message, "names of exports were passed as text");
  }
  return convert(word, { kind: "string" }, place);
}

function firstAccepting(input: unknown, members: Shape[], shape: Shape, place: Place, convert: Convert): unknown {
  const refusals: Refusal[] = [];
  for (const member of members) {
    const value = convert(input, member, place);
    if (!(value instanceof Refusal) || isPending(value)) return value;
    if (member.kind !== "null") refusals.push(value);
  }
  // With one real candidate, its own account of what is wrong says more than a list of the members.
  const [only] = refusals.length === 1 ? refusals : [];
  const [problem] = only?.problems ?? [];
  const blamesWhole = problem?.kind === "mismatch" && members.includes(problem.expected);
  return only && !blamesWhole ? only : mismatch(shape, input, place, blamesWhole ? problem.note : undefined);
}

/**
 * The members that could hold an object, narrowed by its discriminant and then by its keys, so that a recursive
 * union isn't tried every which way.
 */
function bestObjectsFirst(
  value: Record<string, unknown>,
  candidates: Shape[],
  place: Place,
  convert: Convert,
): Shape[] {
  const narrow = (shapes: Shape[], test: (shape: ShapeOf<"object">) => boolean) =>
    shapes.filter((shape) => shape.kind !== "object" || test(shape));
  const strangers = (shape: Shape) =>
    shape.kind === "object" && !shape.index
      ? Object.keys(value).filter((key) => !fieldsByName(shape).has(key)).length
      : 0;

  if (candidates.length === 1) return candidates;
  const tagged = narrow(candidates, ({ fields }) =>
    fields.every(({ name, shape }) => {
      if (shape.kind !== "choice" || !Object.hasOwn(value, name)) return true;
      return !(convert(value[name], shape, within(place, name)) instanceof Refusal);
    }),
  );
  const complete = narrow(tagged, ({ fields }) =>
    fields.every((field) => !isAsked(field) || Object.hasOwn(value, field.name)),
  );
  const pool = complete.length > 0 ? complete : tagged;
  const fewest = Math.min(...pool.map(strangers));
  return pool.filter((shape) => strangers(shape) === fewest);
}
