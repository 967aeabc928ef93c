import { acceptsText, type Shape, type ShapeOf } from "../model/shape.ts";
import { Fields, FileArgument, FromFile, Given, Pieces, Ready, Refusal, Word } from "./given.ts";
import { any } from "./kinds/any.ts";
import { choice } from "./kinds/choice.ts";
import { date } from "./kinds/date.ts";
import { fromPieces, list, stream, tuple } from "./kinds/list.ts";
import { exported, signal, unread, unresolved, unsupported } from "./kinds/live.ts";
import { bigint, number } from "./kinds/number.ts";
import { fromFields, map, object } from "./kinds/object.ts";
import { boolean, bytes, nullValue, regexp, string, url } from "./kinds/scalar.ts";
import { union } from "./kinds/union.ts";
import type { Place } from "./place.ts";

/** How one kind of shape is read. Both functions return the value or a Refusal. */
export interface Converter<Kind extends Shape["kind"]> {
  word(word: Word, shape: ShapeOf<Kind>, place: Place, convert: Convert): unknown;
  /** Sees every JSON value but a string, which is either text or a word. */
  json(value: unknown, shape: ShapeOf<Kind>, place: Place, convert: Convert): unknown;
}

export type Convert = typeof convert;

const CONVERTERS: { [Kind in Shape["kind"]]: Converter<Kind> } = {
  string,
  number,
  bigint,
  boolean,
  null: nullValue,
  any,
  date,
  url,
  regexp,
  bytes,
  choice,
  list,
  tuple,
  object,
  map,
  union,
  stream,
  signal,
  export: exported,
  unresolved,
  unsupported,
  unread,
};

/** The usual case in a large batch, worth telling before any other work: JSON that is its own value. */
export const isAlready = (input: unknown, { kind }: Shape): boolean =>
  kind === "number" ? typeof input === "number" : kind === "string" && typeof input === "string";

/** Turns parsed JSON or a Given into a value of the shape, or a Refusal. */
export function convert(input: unknown, shape: Shape, place: Place): unknown {
  const converter = CONVERTERS[shape.kind] as Converter<Shape["kind"]>;
  if (typeof input === "string") {
    const isText = acceptsText(shape) || (shape.kind === "unresolved" && place.origin?.trusted);
    return isText ? input : converter.word(new Word(input), shape, place, convert);
  }
  if (!(input instanceof Given)) return converter.json(input, shape, place, convert);
  if (input instanceof Word) return converter.word(input.from ? tidied(input, shape) : input, shape, place, convert);
  if (input instanceof FromFile) return convert(input.input, shape, { ...place, origin: input.origin });
  if (input instanceof Ready) return input.value;
  if (input instanceof Pieces) return fromPieces(input, shape, place, convert);
  if (input instanceof Fields) return fromFields(input, shape, place, convert);
  if (input instanceof FileArgument) return convertFile(input, shape, place);
  return input;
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
