import type { Choice } from "../../model/shape.ts";
import { type Kind, someOf } from "../kind.ts";
import { mismatch } from "../place.ts";
import { parseInteger, parseNumber } from "./number.ts";
import { parseBoolean } from "./scalar.ts";

const MOST_CHOICES = 30;

export const choice: Kind<"choice"> = {
  word(word, shape, place) {
    const found = exactChoice(word.text, shape.choices) ?? looseChoice(word.text, shape.choices);
    return found ? valueOfChoice(found) : mismatch(shape, word, place);
  },
  json(value, shape, place) {
    const isInteger = typeof value === "bigint" || Number.isSafeInteger(value);
    const found = shape.choices.find((one) =>
      one.bigint ? isInteger && one.value === String(value) : one.value === value,
    );
    return found ? valueOfChoice(found) : mismatch(shape, value, place);
  },
  holds: (value, { choices }) => choices.some((one) => value === valueOfChoice(one)),
  rank: 10,
  text: ({ choices }, _inner, depth) => someOf(choices.map(choiceWord), depth > 0 ? 6 : MOST_CHOICES).join("|"),
  expects({ choices }) {
    const words = choices.map((one) =>
      one.name && one.name !== one.value ? `${one.name} (${one.value})` : choiceWord(one),
    );
    return someOf(words, MOST_CHOICES);
  },
  choices: ({ choices }) => choices.map(({ name, value }) => name ?? String(value)),
  schema: ({ choices }) => ({ enum: [...new Set(choices.map(({ value }) => value))] }),
  keySchema: ({ choices }) => ({ enum: [...new Set(choices.map(({ value }) => String(value)))] }),
};

export const choiceWord = ({ name, value }: Choice): string => name ?? (value === "" ? '""' : String(value));

export const valueOfChoice = (one: Choice): unknown => (one.bigint ? BigInt(one.value) : one.value);

/** The choice whose value, or else whose name, is written exactly so. */
export function exactChoice(text: string, choices: Choice[]): Choice | undefined {
  return (
    choices.find((one) => one.value === text) ??
    choices.find((one) => String(one.value) === text) ??
    choices.find((one) => one.name === text)
  );
}

function looseChoice(text: string, choices: Choice[]): Choice | undefined {
  const lower = text.toLowerCase();
  const matches = choices.filter(({ value, name, bigint }) => {
    if (name?.toLowerCase() === lower) return true;
    if (bigint) return parseInteger(text.replace(/n$/, "")) === BigInt(value);
    if (typeof value === "string") return value.toLowerCase() === lower;
    return value === (typeof value === "number" ? parseNumber(text) : parseBoolean(text));
  });
  return new Set(matches.map((one) => one.value)).size === 1 ? matches[0] : undefined;
}
