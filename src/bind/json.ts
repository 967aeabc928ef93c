import { createRequire } from "node:module";
import type { ValueNode } from "@humanwhocodes/momoa";
import { NESTING_LIMIT } from "../model/size-limits.ts";
import { messageOf, setOwn } from "../model/values.ts";
import { IS_BUILT } from "../model/version.ts";

/** Why some text is not JSON. */
export class BadJson {
  readonly reason: string;
  constructor(reason: string) {
    this.reason = reason;
  }
}

const TOO_DEEP = new BadJson(`it is nested deeper than the limit of ${NESTING_LIMIT} levels`);

/** A build has no packages of callfn's, but a copy of this one's file. */
export const JSON5_PARSER = { name: "@humanwhocodes/momoa", copy: "json5.cjs" };

let momoa: typeof import("@humanwhocodes/momoa") | undefined;

/** Parses JSON or JSON5. An integer too large to be safe as a number comes back as a bigint. */
export function parseJson(text: string, dialect: "json" | "json5" = "json5"): unknown {
  if (text.length > NESTING_LIMIT && nestsTooDeep(text)) return TOO_DEEP;
  try {
    const value: unknown = JSON.parse(text);
    if (!holdsRiskyNumber(value)) return value;
  } catch {
    if (dialect === "json") return new BadJson("it is not strict JSON");
  }
  // Most JSON never gets here, so the larger parser is loaded only now.
  momoa ??= createRequire(import.meta.url)(IS_BUILT ? `./${JSON5_PARSER.copy}` : JSON5_PARSER.name) as NonNullable<
    typeof momoa
  >;
  try {
    // The space ends an escape: momoa never returns from a string that is cut off after a backslash.
    return evaluate(momoa.parse(`${text} `, { mode: "json5" }).body, text);
  } catch (error) {
    const reason = messageOf(error).replace(/\.? \((\d+):(\d+)\)$/, (_, at, column) =>
      at === "1" ? ` at column ${column}` : ` at line ${at}, column ${column}`,
    );
    return new BadJson(reason.replace(/^\w/, (first) => first.toLowerCase()));
  }
}

/** What `parseJson` gives for each text, by one parse, which is a third quicker. Undefined unless all are short objects. */
export function parseObjects(texts: string[]): unknown[] | undefined {
  if (!texts.every((text) => text.length <= NESTING_LIMIT && text.charCodeAt(0) === 0x7b)) return undefined;
  // No string holds a line break, and only in a list may "{" follow a comma. So with no other list, no value spans two texts.
  const joined = texts.join(",\n");
  if (joined.includes("[")) return undefined;
  try {
    const values = JSON.parse(`[${joined}]`) as unknown[];
    return values.length === texts.length && !holdsRiskyNumber(values) ? values : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a word is `true`, `false`, `null` or a number exactly as JSON writes it. */
export function isJsonScalar(text: string): boolean {
  if (text === "true" || text === "false" || text === "null" || /^(0|-?[1-9]\d*)$/.test(text)) return true;
  return /^-?\d/.test(text) && String(Number(text)) === text;
}

/**
 * The value of a word that is a scalar as JSON writes it, or a valid JSON list or object; else undefined.
 * BadJson only for nesting beyond the limit, which must not pass for text.
 */
export function asStrictJson(text: string): unknown {
  if (!isJsonScalar(text) && !/^\s*[[{]/.test(text)) return undefined;
  const value = parseJson(text, "json");
  return value instanceof BadJson && value !== TOO_DEEP ? undefined : value;
}

/** Whether `JSON.parse` may have rounded a number, or overflowed it. */
function holdsRiskyNumber(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object" || value === null) return false;
  if (Array.isArray(value)) return value.some(holdsRiskyNumber);
  for (const key in value) if (holdsRiskyNumber((value as Record<string, unknown>)[key])) return true;
  return false;
}

function nestsTooDeep(text: string): boolean {
  const scanner = new JsonScanner();
  for (let index = 0; index < text.length; index++) {
    scanner.step(text[index] as string);
    if (scanner.depth > NESTING_LIMIT) return true;
  }
  return false;
}

/** Follows the nesting of JSON5 text one character at a time, without parsing it. */
export class JsonScanner {
  depth = 0;
  /** The text that ends the current string or comment. */
  #until = "";
  #previous = "";

  /** Whether the character is structure or a bare value, as against a part of a string or a comment. */
  step(character: string): boolean {
    const previous = this.#previous;
    this.#previous = character;
    if (this.#until !== "") {
      const isQuote = this.#until === '"' || this.#until === "'";
      if (isQuote && previous === "\\") this.#previous = "";
      else if (this.#until === character || this.#until === previous + character) {
        this.#until = "";
        this.#previous = "";
      }
      return false;
    }
    if (character === '"' || character === "'") this.#until = character;
    else if (previous === "/" && (character === "/" || character === "*")) {
      this.#until = character === "/" ? "\n" : "*/";
      this.#previous = "";
      return false;
    } else if (character === "[" || character === "{") this.depth++;
    else if (character === "]" || character === "}") this.depth--;
    return character !== "/";
  }
}

function evaluate(node: ValueNode, text: string): unknown {
  switch (node.type) {
    case "Array":
      return node.elements.map((element) => evaluate(element.value, text));
    case "Object": {
      const object = {};
      for (const { name, value } of node.members) {
        setOwn(object, name.type === "String" ? name.value : name.name, evaluate(value, text));
      }
      return object;
    }
    case "Number":
      return exactNumber(node.value, text.slice(node.loc.start.offset, node.loc.end.offset));
    case "Infinity":
      return node.sign === "-" ? -Infinity : Infinity;
    case "NaN":
      return NaN;
    case "Null":
      return null;
    default:
      return node.value;
  }
}

function exactNumber(value: number, written: string): number | bigint {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  const [, sign, digits] = /^([+-]?)(\d+|0x[\da-f]+)$/i.exec(written) ?? [];
  if (digits) return sign === "-" ? -BigInt(digits) : BigInt(digits);
  if (Number.isFinite(value)) return value;
  throw new RangeError(`${written} is too large for a number`);
}
