import { bytesAs } from "../../model/encoding.ts";
import type { Shape } from "../../model/shape.ts";
import { messageOf } from "../../model/values.ts";
import { asStrictJson } from "../json.ts";
import { type Kind, LAST } from "../kind.ts";
import { mismatch, type Place } from "../place.ts";

/** The JSON side of a type that JSON can only write as a string. */
export const refuseJson = (value: unknown, shape: Shape, place: Place) => mismatch(shape, value, place);

export const string: Kind<"string"> = {
  word({ text }, _shape, { tally }) {
    if (tally && asStrictJson(text) !== undefined) tally.strings++;
    return text;
  },
  json: refuseJson,
  holds: (value) => typeof value === "string",
  rank: LAST,
  expects: () => ["a string"],
  schema: () => ({ type: "string" }),
  keySchema: () => true,
};

export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : undefined;
}

export const boolean: Kind<"boolean"> = {
  word(word, shape, place) {
    if (word.from === "cell" && /^[tf]$/i.test(word.text)) return word.text.toLowerCase() === "t";
    return parseBoolean(word.text) ?? mismatch(shape, word, place);
  },
  json: (value, shape, place) => (typeof value === "boolean" ? value : mismatch(shape, value, place)),
  holds: (value) => typeof value === "boolean",
  rank: 40,
  expects: () => ["a boolean (true or false)"],
  choices: () => ["true", "false"],
  schema: () => ({ type: "boolean" }),
};

export const nullValue: Kind<"null"> = {
  word: (word, shape, place) =>
    (word.from === "cell" ? word.text.toLowerCase() : word.text) === "null" ? null : mismatch(shape, word, place),
  json: (value, shape, place) => (value === null ? null : mismatch(shape, value, place)),
  holds: (value) => value === null,
  rank: 20,
  expects: () => ["null"],
  schema: () => ({ type: "null" }),
};

/** `localhost:3000` parses, but with the host as its scheme. */
const HOST_AND_PORT = /^(localhost|[\w-]+(\.[\w-]+)+):\d+([/?#]|$)/i;

export const url: Kind<"url"> = {
  word(word, shape, place) {
    if (HOST_AND_PORT.test(word.text)) return mismatch(shape, word, place, "It lacks a scheme, such as https://");
    return URL.canParse(word.text) ? new URL(word.text) : mismatch(shape, word, place);
  },
  json: refuseJson,
  holds: (value) => value instanceof URL,
  rank: 70,
  expects: () => ["an absolute URL"],
  schema: () => ({ type: "string", pattern: "^[a-zA-Z][a-zA-Z0-9+-]*:\\S+$", description: "an absolute URL" }),
};

export const regexp: Kind<"regexp"> = {
  word(word, shape, place) {
    // In /usr/bin the last part can't be meant as flags, so the slashes are part of the pattern.
    const [, source, flags] = /^\/(.+)\/([a-zA-Z]{0,2}|[dgimsuvy]+)$/s.exec(word.text) ?? [];
    try {
      return source === undefined ? new RegExp(word.text) : new RegExp(source, flags);
    } catch (error) {
      return mismatch(shape, word, place, messageOf(error));
    }
  },
  json: refuseJson,
  holds: (value) => value instanceof RegExp,
  rank: 140,
  expects: () => ["a regular expression"],
  schema: () => ({ type: "string", description: "a regular expression" }),
};

/** How Postgres writes a `bytea`. In a dump, the backslash is doubled. */
function hexIn(text: string): Buffer | undefined {
  const [, digits] = /^\\\\?x([\da-f]*)$/i.exec(text) ?? [];
  return digits === undefined || digits.length % 2 === 1 ? undefined : Buffer.from(digits, "hex");
}

export const bytes: Kind<"bytes"> = {
  word: ({ text }, shape, { origin }) => bytesAs((origin && hexIn(text)) ?? Buffer.from(text), shape.as),
  json: refuseJson,
  holds: (value, { as }) => value instanceof { Buffer, Uint8Array, ArrayBuffer }[as],
  rank: 150,
  expects: () => ["text for its bytes"],
  schema: () => ({ type: "string" }),
};
