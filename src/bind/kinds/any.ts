import { placeholdersIn } from "../../model/encoding.ts";
import { isPlainObject, setOwn } from "../../model/values.ts";
import { refusalAmong } from "../given.ts";
import { asStrictJson, BadJson, isJsonScalar } from "../json.ts";
import { type Kind, LAST } from "../kind.ts";
import { within } from "../place.ts";
import { badJson } from "./list.ts";
import { exactly } from "./number.ts";

export const any: Kind<"any"> = {
  word(word, shape, place, convert) {
    const { text } = word;
    const json = asStrictJson(text);
    if (json === undefined) return text;
    if (json instanceof BadJson) return badJson(json, word, shape, place);
    const value = convert(json, shape, place);
    // A long run of digits that a number would write differently is an identifier.
    return isJsonScalar(text) && (typeof value === "bigint" || String(value) !== text) ? text : value;
  },
  json(value, shape, place, convert) {
    if (typeof value === "bigint") return exactly(value) ?? value;
    if (Array.isArray(value)) {
      const elements = value.map((element, index) => convert(element, shape, within(place, index)));
      return refusalAmong(elements) ?? elements;
    }
    if (!isPlainObject(value)) return value;
    const object = {};
    for (const key of Object.keys(value)) setOwn(object, key, convert(value[key], shape, within(place, key)));
    return refusalAmong(Object.values(object)) ?? object;
  },
  holds: (value) => placeholdersIn([value]).length === 0,
  rank: LAST,
  takes: () => ["list", "object"],
  expects: () => ["any value"],
  schema: () => ({}),
  keySchema: () => true,
};
