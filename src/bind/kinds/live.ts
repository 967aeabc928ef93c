/* Kinds whose values can't be written down: callfn supplies them at the call, or refuses them. */
import { Placeholder } from "../../model/call.ts";
import type { Shape } from "../../model/shape.ts";
import type { Converter } from "../convert.ts";
import { labelOf, mismatch, type Place, refuse } from "../place.ts";
import { refuseJson } from "./scalar.ts";

export const SIGNAL = new Placeholder({ kind: "signal" });

const refuseSignal = (value: unknown, shape: Shape, place: Place) =>
  mismatch(shape, value, place, "callfn supplies it");

export const signal: Converter<"signal"> = { word: refuseSignal, json: refuseSignal };

/** A dotted name, after an optional `module#`. */
const REFERENCE = /^(.+#)?[\p{L}_$][\p{L}\p{N}_$.:-]*$/u;

export const exported: Converter<"export"> = {
  word(word, shape, place) {
    if (!REFERENCE.test(word.text)) return mismatch(shape, word, place, "callfn never evaluates code");
    return new Placeholder({ kind: "export", word: word.text, at: labelOf(place), shape });
  },
  json: refuseJson,
};

export const unresolved: Converter<"unresolved"> = {
  word: (_word, shape, place) => refuse(place, { kind: "unresolved", at: labelOf(place), shape }),
  json: (value, shape, place, convert) =>
    place.origin?.trusted
      ? convert(value, { kind: "any" }, place)
      : refuse(place, { kind: "unresolved", at: labelOf(place), shape }),
};

export const unsupported: Converter<"unsupported"> = { word: refuseJson, json: refuseJson };

const refuseUnread = (_value: unknown, _shape: Shape, place: Place) =>
  refuse(place, { kind: "unread", at: labelOf(place) });

export const unread: Converter<"unread"> = { word: refuseUnread, json: refuseUnread };
