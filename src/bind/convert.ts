import { placeholdersIn } from "../model/encoding.ts";
import { acceptsText, type Shape } from "../model/shape.ts";
import { MOST_PARTS } from "../model/size-limits.ts";
import { isPlainObject } from "../model/values.ts";
import { Fields, FileArgument, FromFile, Given, Pieces, Ready, Refusal, Typed, Word } from "./given.ts";
import { doubtNegative } from "./kinds/any.ts";
import { fromPieces } from "./kinds/list.ts";
import { fromFields } from "./kinds/object.ts";
import { kindOf } from "./kinds/table.ts";
import type { Place } from "./place.ts";

/** The usual case in a large batch, worth telling before any other work: JSON that is its own value. */
export function isAlready(input: unknown, shape: Shape): boolean {
  const { kind } = shape;
  if (kind === "number" || kind === "string" || kind === "boolean") return typeof input === kind;
  if (kind !== "union" || shape.members.length !== 2 || shape.members[1]?.kind !== "null") return false;
  return input === null || isAlready(input, shape.members[0] as Shape);
}

/** Turns parsed JSON or a Given into a value of the shape, or a Refusal. */
export function convert(input: unknown, shape: Shape, place: Place): unknown {
  if (isAlready(input, shape)) return input;
  const { tally } = place;
  const before = tally?.doubts;
  const value = byForm(input, shape, place);
  // Doubts about a refused value are taken back, since a union's next member may yet have it.
  if (tally && tally.doubts !== before && value instanceof Refusal) tally.doubts = before;
  return value;
}

function byForm(input: unknown, shape: Shape, place: Place): unknown {
  const kind = kindOf(shape);
  if (typeof input === "string") {
    if (shape.kind === "any" && shape.isUntyped) doubtNegative(input, place);
    const isText = acceptsText(shape) || (shape.kind === "unresolved" && place.origin?.trusted);
    return isText ? input : kind.word(new Word(input), shape, place, convert);
  }
  if (!(input instanceof Given)) return kind.json(input, shape, place, convert);
  if (input instanceof Word) return kind.word(input.from ? tidied(input, shape) : input, shape, place, convert);
  if (input instanceof FromFile) return convert(input.input, shape, { ...place, origin: input.origin });
  if (input instanceof Ready) return input.value;
  if (input instanceof Typed) return input.fits(shape) ? input.value : convert(input.written, shape, place);
  if (input instanceof Pieces) return onceIfLarge(input, shape, place, () => fromPieces(input, shape, place, convert));
  if (input instanceof Fields) return fromFields(input, shape, place, convert);
  if (input instanceof FileArgument) return onceIfLarge(input, shape, place, () => convertFile(input, shape, place));
  return input;
}

const large = new WeakMap<Given, { shape: Shape; value: unknown }>();

/** A lookup table on the command line is part of every row, and takes too long to convert for each. */
function onceIfLarge(input: Given, shape: Shape, { tally, mayLackFields }: Place, make: () => unknown): unknown {
  const known = large.get(input);
  if (known?.shape === shape) return known.value;
  const before = { ...tally };
  const value = make();
  const isPlain =
    !mayLackFields &&
    !(value instanceof Refusal) &&
    tally?.doubts === before.doubts &&
    tally?.strings === before.strings;
  if (isPlain && partsOf(value) > MOST_PARTS && placeholdersIn([value]).length === 0)
    large.set(input, { shape, value });
  return value;
}

function partsOf(value: unknown): number {
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
  const parts = isCollection ? [...value.values()] : isPlainObject(value) ? Object.values(value) : [];
  return parts.reduce((sum: number, part) => sum + partsOf(part), 1);
}

function tidied(word: Word, shape: Shape): Word {
  const text = word.text.trim();
  return text === word.text || acceptsText(shape) ? word : new Word(text, word.from);
}

/** A file's last line may settle how its first is read, which takes a second pass. */
function convertFile({ content }: FileArgument, shape: Shape, place: Place): unknown {
  const value = convert(content, shape, place);
  if (!(content instanceof FromFile)) return value;
  const unsettled = value instanceof Refusal || content.origin.conventions.hasLearned;
  return unsettled ? convert(content, shape, place) : value;
}
