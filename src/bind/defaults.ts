import { type Field, type Shape, shapesWithin } from "../model/shape.ts";
import { quietly } from "../model/values.ts";
import { convert } from "./convert.ts";
import { Ready, Refusal } from "./given.ts";
import { parseInteger } from "./kinds/number.ts";
import { topPlace } from "./place.ts";

/** The converted value of a default that the source writes as a literal. A computed one can't be known unrun. */
export function literalDefault(field: Field): { value: unknown } | undefined {
  const literal = field.defaultIsClaimed ? undefined : readDefault(field);
  return literal && { value: literal.converted };
}

/** A default, true or only claimed, if it is a literal that its type accepts. */
export function readDefault({ default: source, shape, name }: Field) {
  const written = source === undefined ? undefined : parseLiteral(source, shape);
  if (written === undefined) return undefined;
  const converted = convert(written, shape, topPlace(name));
  return converted instanceof Refusal ? undefined : { written, converted };
}

/** A string, a comment, `as const`, a number, a dotted name, or any other mark. */
const TOKEN =
  /(["'`])(?:\\.|(?!\1)[^\\])*\1|\/\/[^\n]*|\/\*.*?\*\/|as\s+const\b|[+-]?(?:\.?\d(?:[eE][+-]|[\w.])*|[\p{L}_$][\p{L}\p{N}_$.]*)|\S/gsu;

/** Each scalar is set aside for its position among them, which leaves the lists and objects to `JSON.parse`. */
function parseLiteral(source: string, shape: Shape): unknown {
  const tokens = (source.match(TOKEN) ?? []).filter((token) => !/^(\/[/*]|as\s)/.test(token));
  const scalars: unknown[] = [];
  const skeleton = tokens.map((token, index) => {
    const next = tokens[index + 1];
    if (token === "," && (next === "]" || next === "}")) return "";
    if ("[]{},:".includes(token)) return token;
    const scalar = scalarOf(token, shape);
    if (next === ":") return JSON.stringify(/^["'\d.]/.test(token) ? String(scalar) : token);
    return scalar === undefined ? "computed" : scalars.push(scalar) - 1;
  });
  return quietly(() =>
    JSON.parse(skeleton.join(" "), (_key, value) => (typeof value === "number" ? scalars[value] : value)),
  );
}

function scalarOf(token: string, shape: Shape): unknown {
  if (/^["'`]./s.test(token)) return /^`(\\.|[^\\])*\$\{/s.test(token) ? undefined : unescaped(token.slice(1, -1));
  if (/^(true|false|null)$/.test(token)) return JSON.parse(token);
  if (!/^[+-]?(\.?\d|Infinity$|NaN$)/.test(token)) return enumMember(token, shape);
  const integer = parseInteger(token.replace(/n$/, ""));
  // Converted as JSON, a small bigint would become a number where the type allows both.
  if (token.endsWith("n")) return integer === undefined ? undefined : new Ready(integer);
  const value = Number(integer || token.replaceAll("_", ""));
  return Number.isNaN(value) && token !== "NaN" ? undefined : value;
}

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0", "\n": "" };

const unescaped = (text: string) =>
  text
    .replaceAll("\r\n", "\n")
    .replace(
      /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|u\{(?:10|0)?[\da-fA-F]{1,4}\}|u\{[\da-fA-F]{5}\}|.)/gs,
      (_, code: string) =>
        code.length > 1 ? String.fromCodePoint(Number(`0x${code.replace(/[xu{}]/g, "")}`)) : (ESCAPES[code] ?? code),
    );

/** The value of `Level.High`, if the enums within the shape agree on it. */
function enumMember(token: string, shape: Shape): unknown {
  if (!/^[^+-].*\./.test(token)) return undefined;
  const choices = [...shapesWithin([shape])].flatMap((one) => (one.kind === "choice" ? one.choices : []));
  const values = new Set(choices.filter(({ name }) => name && token.endsWith(`.${name}`)).map(({ value }) => value));
  return values.size === 1 ? [...values][0] : undefined;
}
