/* Kinds whose values can't be written down: callfn supplies them at the call, or refuses them. */
import { Placeholder } from "../../model/call.ts";
import type { Shape } from "../../model/shape.ts";
import { type Convert, type Kind, LAST } from "../kind.ts";
import { labelOf, mismatch, type Place, refuse } from "../place.ts";
import { refuseJson } from "./scalar.ts";
import { fromSetup } from "./supplied.ts";

const SIGNAL = new Placeholder({ kind: "signal" });

/** What stands for a value that callfn gives, where `isFilledIn` says that it does. */
export function filledIn(shape: Shape, place: Place, convert: Convert): unknown {
  if (shape.kind === "signal") return SIGNAL;
  return shape.kind === "supplied" ? fromSetup(shape, place) : convert({}, shape, place);
}

export const CALLBACK = new Placeholder({ kind: "callback" });

const refuseSignal = (value: unknown, shape: Shape, place: Place) =>
  mismatch(shape, value, place, "callfn supplies it");

export const signal: Kind<"signal"> = {
  word: refuseSignal,
  json: refuseSignal,
  rank: LAST,
  isLive: true,
  expects: () => ["no value"],
  schema: () => false,
};

/** A dotted name, after an optional `module#`. */
export const REFERENCE = /^(.+#)?[\p{L}_$][\p{L}\p{N}_$.:-]*$/u;

export const exported: Kind<"export"> = {
  word(word, shape, place) {
    if (!REFERENCE.test(word.text)) return mismatch(shape, word, place, "callfn never evaluates code");
    return new Placeholder({ kind: "export", word: word.text, at: labelOf(place), shape });
  },
  json: refuseJson,
  rank: 160,
  isLive: true,
  text: ({ callable, typeName }) => (callable ? "function" : typeName),
  expects: ({ callable, typeName }) => [
    typeName === "any" || typeName === "unknown"
      ? "the name of an export"
      : `the name of an exported ${callable ? "function " : ""}${typeName}`,
  ],
  schema: ({ typeName }) => ({ type: "string", description: `the name of an export of type ${typeName}` }),
};

export const unresolved: Kind<"unresolved"> = {
  word: (_word, shape, place) => refuse(place, { kind: "unresolved", at: labelOf(place), shape }),
  json: (value, shape, place, convert) =>
    place.origin?.trusted
      ? convert(value, { kind: "any" }, place)
      : refuse(place, { kind: "unresolved", at: labelOf(place), shape }),
  holds: (value, _shape, holds) => holds(value, { kind: "any" }),
  rank: LAST,
  takes: () => ["list", "object"],
  text: ({ typeName }) => typeName,
  expects: ({ typeName }) => [typeName],
  schema: () => ({}),
};

export const unsupported: Kind<"unsupported"> = {
  word: refuseJson,
  json: refuseJson,
  rank: LAST,
  text: ({ typeName }) => typeName,
  expects: ({ typeName }) => [`${typeName}, which can't be written as a word`],
  schema: () => false,
};

const refuseUnread = (_value: unknown, _shape: Shape, place: Place) =>
  refuse(place, { kind: "unread", at: labelOf(place) });

export const unread: Kind<"unread"> = {
  word: refuseUnread,
  json: refuseUnread,
  rank: 110,
  takes: () => ["list", "object"],
  text: () => "object",
  expects: () => ["a JSON object"],
  schema: () => false,
};
