import type { Listing, Lookup, Step } from "../../model/catalog.ts";
import type { Reach } from "../catalog.ts";
import type { Gives, Part } from "../exports/verdicts.ts";
import type { Failure } from "../exports/walk.ts";

/* What a build knows of a module. Types are numbers, and stand for themselves only within one module's file. */

/** Stands for any key of a table, in the names of a stored answer. */
export const ANY_KEY = "\0";

export interface ModuleTypes {
  index: Index<Answer, Listing>;
  comparisons: Comparisons;
}

/** In a file, each answer and listing is the number of the line that holds it. */
export interface Index<Answer, List> {
  top: StoredPlace<Answer>;
  isOpenDefault: boolean;
  typeOnly: string[];
  /** By their loose names. */
  unexported: [string, Failure][];
  listings: Record<"names" | "types", { usual: List; private?: List }>;
}

export interface StoredPlace<Answer> {
  members?: StoredMember<Answer>[];
  /** The last of the `keys` is ANY_KEY. Those before it have answers of their own. */
  entry?: { takesDots: boolean; keys: StoredMember<Answer>[] };
}

export interface StoredMember<Answer> extends StoredPlace<Answer> {
  name: string;
  steps: Step[];
  aliases?: string[];
  isPrivate?: true;
  /** By `variantOf`, and only where a reach makes a difference. None if only the name is known. */
  answers?: Record<number, Answer>;
  /** For a member of the default export that has no answers, and is no task either. */
  isValue?: true;
}

export interface Answer {
  lookup: Lookup;
  type?: number;
  gives?: Gives<number>;
  /** The type behind each export shape, by its id. */
  exportTypes?: number[];
  /** For each overload and parameter, the type that an item must have: as the argument, and as one of its elements. */
  wants?: (number | null)[][][];
}

/** What is missing here was too much to store. */
export interface Comparisons {
  names: Record<number, string>;
  parts: Record<number, Part<number>[]>;
  values: Record<number, number[]>;
  /** For a wanted type, the types of the exports that it takes. */
  exportsFor: Record<number, number[]>;
  /** For an item's type, the wanted types that take it, and those that are its own. */
  takersOf: Record<number, number[]>;
  ownersOf: Record<number, number[]>;
}

export const VARIANT = { private: 1, partial: 2, follow: 4 } as const;

export const variantOf = (reach: Reach): number =>
  (reach.private ? VARIANT.private : 0) | (reach.partial ? VARIANT.partial : 0) | (reach.follow ? VARIANT.follow : 0);
