import type { Shape } from "../../model/shape.ts";
import type { DecimalMark } from "../conventions.ts";
import { Refusal, type Word } from "../given.ts";
import type { Kind } from "../kind.ts";
import { columnOf, labelOf, mismatch, type Place, refuse } from "../place.ts";

const INTEGER = /^([+-]?)(\d+(?:_\d+)*|0x[\da-f]+(?:_[\da-f]+)*|0b[01]+(?:_[01]+)*|0o[0-7]+(?:_[0-7]+)*)$/i;
const DECIMAL = /^[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)(e[+-]?\d+)?$/i;
export const SMALL_INTEGER = /^-?\d{1,15}$/;
const INEXACT = "A number can't hold that integer exactly";

export function parseInteger(text: string): bigint | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const size = BigInt(digits.replaceAll("_", ""));
  return sign === "-" ? -size : size;
}

/** The number, a sentence on why it is out of range, or undefined for text that is no number at all. */
export function parseNumber(text: string): number | string | undefined {
  if (SMALL_INTEGER.test(text) || /^([+-]?Infinity|NaN)$/.test(text)) return Number(text);
  const integer = parseInteger(text.replace(/(?<=^[+-]?[\d_]{16,})\.0*$/, ""));
  if (integer !== undefined) return exactly(integer) ?? INEXACT;
  if (!DECIMAL.test(text)) return undefined;
  const value = Number(text.replaceAll("_", ""));
  if (!Number.isFinite(value)) return "It is too large for a number";
  return value === 0 && /^[^e]*[1-9]/i.test(text) ? "It is too small for a number" : value;
}

/** The same integer as a number, if there is one. */
export function exactly(integer: bigint): number | undefined {
  const value = Number(integer);
  return Number.isFinite(value) && BigInt(value) === integer ? value : undefined;
}

const SAFE_INTEGER = { type: "integer", minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };
const integerKey = () => ({ type: "string", pattern: "^-?\\d{1,15}$" });

export const number: Kind<"number"> = {
  word(word, shape, place) {
    const text = withoutMarks(word, shape, place);
    if (text instanceof Refusal) return text;
    const value = parseNumber(text);
    return typeof value === "number" ? value : mismatch(shape, word, place, value);
  },
  json(value, shape, place) {
    if (typeof value === "number") return value;
    if (typeof value !== "bigint") return mismatch(shape, value, place);
    return exactly(value) ?? mismatch(shape, value, place, INEXACT);
  },
  holds: (value) => typeof value === "number",
  rank: 30,
  expects: () => ["a number"],
  schema: () => ({ type: "number" }),
  keySchema: integerKey,
};

export const bigint: Kind<"bigint"> = {
  word(word, shape, place) {
    const text = withoutMarks(word, shape, place);
    if (text instanceof Refusal) return text;
    return parseInteger(text.replace(/n$/, "")) ?? mismatch(shape, word, place);
  },
  json(value, shape, place) {
    if (typeof value === "bigint") return value;
    return Number.isSafeInteger(value) ? BigInt(value as number) : mismatch(shape, value, place);
  },
  holds: (value) => typeof value === "bigint",
  rank: 50,
  expects: () => ["an integer (bigint)"],
  schema: () => ({ anyOf: [SAFE_INTEGER, { type: "string", pattern: "^-?\\d+$" }] }),
  keySchema: integerKey,
};

/** Thousands in groups of three, or in the Indian way, with any mark but the decimal one. */
const WRITTEN_WITH: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?(\d*|[1-9]\d{0,2}([,'’\s])(\d{3}\2)*\d{3}|[1-9]\d?(,\d\d)+,\d{3})(\.\d+)?(e[+-]?\d+)?$/i,
  ",": /^[+-]?(\d*|[1-9]\d{0,2}([.'’\s])(\d{3}\2)*\d{3})(,\d+)?(e[+-]?\d+)?$/i,
};

/** `12,050` reads as one number, and nobody writes 050 in a list. `1,200` may well be two. */
export const isSurelyThousands = (text: string): boolean => text.includes(",0") && WRITTEN_WITH["."].test(text);

/** A table's cell with its decimal comma and thousands marks taken out. Other words are left as they are. */
function withoutMarks(word: Word, shape: Shape, place: Place): string | Refusal {
  if (word.from !== "cell" || !place.origin || SMALL_INTEGER.test(word.text)) return word.text;
  const { conventions } = place.origin;
  const text = word.text.replace("−", "-");
  const readings = ([".", ","] as const).filter((mark) => WRITTEN_WITH[mark].test(text));
  const readAs = (mark: DecimalMark) => text.replace(mark === "." ? /[,'’\s]/g : /[.'’\s]/g, "").replace(",", ".");
  if (readings.length === 0) return text;
  if (!/[.,]/.test(text)) return readAs(".");

  const column = columnOf(place);
  const assumed = conventions.pointByDefault && text.includes(".") ? "." : undefined;
  const mark = readings.length === 1 ? readings[0] : (conventions.markOf(column) ?? assumed);
  if (mark === undefined) {
    const [whole, fraction] = text.includes(".") ? [readAs(","), readAs(".")] : [readAs("."), readAs(",")];
    const note = `Its mark may be for thousands or for decimals, and no other value in the file shows which. Write ${whole} or ${fraction}0`;
    return refuse(place, { kind: "undecided", at: labelOf(place), got: word.text, note });
  }
  const rival = readings.length === 1 || conventions.isReadOnce ? conventions.learnMark(column, mark, text) : undefined;
  if (rival === undefined) return readAs(mark);
  return mismatch(shape, word, place, `The column also has ${rival}, so its decimal mark is ambiguous`);
}
