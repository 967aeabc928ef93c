import { inspect } from "node:util";
import { type Call, type Need, Placeholder } from "../model/call.ts";
import { mapValue } from "../model/encoding.ts";
import { safeLine } from "./text.ts";

/** A call as `--check` shows it: `add(1, 2)`, or `new Account(10).deposit(5)`. */
export function describeCall({ target, args, newArgs = [] }: Call): string {
  let text = "";
  for (const step of target.steps) {
    text = step.kind === "new" ? `new ${text}(${argumentList(newArgs)})` : `${text}${text ? "." : ""}${step.key}`;
  }
  if (target.kind !== "value") text = `${target.kind === "class" ? "new " : ""}${text}(${argumentList(args)})`;
  return safeLine(text);
}

function argumentList(args: unknown[]): string {
  const shownAs = (text: string) => ({ [inspect.custom]: () => text });
  const values = mapValue(args, (value) => {
    if (value instanceof Placeholder) return shownAs(describeNeed(value.need));
    return value instanceof URL ? shownAs(`new URL(${inspect(value.href)})`) : value;
  }) as unknown[];
  const whole = { depth: null, compact: true, breakLength: Infinity, maxArrayLength: null, maxStringLength: null };
  return values.map((value) => inspect(value, whole)).join(", ");
}

function describeNeed(need: Need): string {
  if (need.kind === "signal") return "<AbortSignal>";
  if (need.kind === "export") return need.word;
  return `<stream of ${need.elements ? argumentList(need.elements) : need.label}>`;
}
