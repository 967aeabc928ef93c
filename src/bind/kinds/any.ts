import { placeholdersIn } from "../../model/encoding.ts";
import { isPlainObject, setOwn } from "../../model/values.ts";
import { Given, refusalAmong } from "../given.ts";
import { asStrictJson, BadJson, isJsonScalar } from "../json.ts";
import { type Kind, LAST } from "../kind.ts";
import { doubt, labelOf, type Place, within } from "../place.ts";
import { badJson } from "./list.ts";
import { exactly } from "./number.ts";

export const any: Kind<"any"> = {
  word(word, shape, place, convert) {
    const { text } = word;
    const json = asStrictJson(text);
    if (json === undefined) {
      if (shape.isUntyped) doubtNegative(text, place);
      return text;
    }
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
    for (const key of Object.keys(value)) {
      const inner = within(place, key);
      // The keys of JSON are as their writer meant them. Only those of flags and columns may be in another case.
      if (shape.isUntyped && value[key] instanceof Given) doubtDashes(key, inner);
      setOwn(object, key, convert(value[key], shape, inner));
    }
    return refusalAmong(Object.values(object)) ?? object;
  },
  holds: (value) => placeholdersIn([value]).length === 0,
  rank: LAST,
  takes: () => ["list", "object"],
  expects: () => ["any value"],
  schema: () => ({}),
  keySchema: () => true,
};

/** Any text is true to JavaScript, so `--force no` would force. */
export function doubtNegative(text: string, place: Place): void {
  if (!/^\s*(no|off|false)\s*$/i.test(text)) return;
  const fact = `${labelOf(place)} has no type, so it gets the text ${JSON.stringify(text)}, which counts as true`;
  doubt(place, `${fact}. Write false, or declare its type in JSDoc`, "values that say no were passed as text");
}

function doubtDashes(key: string, place: Place): void {
  const camel = key.replace(/(?<=[^-])-(\p{L})/gu, (_, letter: string) => letter.toUpperCase());
  if (camel === key) return;
  const fact = `${labelOf(place)} has no type, so its name keeps its dashes`;
  doubt(place, `${fact}. If the function reads ${camel}, write that`, "fields kept the dashes in their names");
}
