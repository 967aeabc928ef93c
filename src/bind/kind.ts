import type { Field, Shape, ShapeOf } from "../model/shape.ts";
import type { Word } from "./given.ts";
import type { Place } from "./place.ts";

/**
 * All that one kind of shape must do. Each is written in `kinds/`, and listed in `kinds/table.ts`.
 * A kind reaches the shapes within it through the last argument of each method.
 */
export interface Kind<Name extends Shape["kind"]> {
  /** The value of a word, or a Refusal. */
  word(word: Word, shape: ShapeOf<Name>, place: Place, convert: Convert): unknown;
  /** The same for every JSON value but a string, which is either text or a word. */
  json(value: unknown, shape: ShapeOf<Name>, place: Place, convert: Convert): unknown;
  /**
   * Whether a stored value is of the type as it stands, where converting could take it for another: in `Date | string`,
   * a text that looks like a date. Any element may be `undefined`. Left out where something must be made or filled in.
   */
  holds?(value: unknown, shape: ShapeOf<Name>, holds: (value: unknown, shape: Shape) => boolean): boolean;
  /** A union tries its members from the lowest rank up: the choosiest first, and last those that take nearly any word. */
  rank: number;
  /** The JSON, besides scalars, that a union offers it. */
  takes?(shape: ShapeOf<Name>): ("list" | "object")[];
  /** Its values are Placeholders until the call. */
  isLive?: true;
  /** The type as help shows it: short, and close to how TypeScript writes it. By default the kind's name. */
  text?(shape: ShapeOf<Name>, inner: (shape: Shape) => string, depth: number): string;
  /** The ways to finish "<id> expects …". */
  expects(shape: ShapeOf<Name>, describer: Describer): string[];
  /** The words that completion offers. */
  choices?(shape: ShapeOf<Name>, inner: (shape: Shape) => string[]): string[];
  /** Allows only what `--args` accepts, and leaves out the looser spellings, such as "5" for a number. */
  schema(shape: ShapeOf<Name>, writer: SchemaWriter): Schema;
  /** The same as the key of a JSON object, which is always a string. By default it can't be one. */
  keySchema?(shape: ShapeOf<Name>, writer: SchemaWriter): Schema;
}

export type Convert = (input: unknown, shape: Shape, place: Place) => unknown;

export interface Describer {
  typeText(shape: Shape, depth?: number): string;
  expectations(shape: Shape): string[];
}

type Schema = boolean | Record<string, unknown>;

export interface SchemaWriter {
  value(shape: Shape): Schema;
  key(shape: Shape): Schema;
  fields(fields: Field[]): Record<string, unknown>;
}

/** The rank of kinds that a union tries only when all others have refused. */
export const LAST = 1000;

export function someOf(items: string[], most: number): string[] {
  return items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
}
