import { inspect } from "node:util";
import { type Call, Placeholder } from "../model/call.ts";
import { mapValue } from "../model/encoding.ts";
import { rulesOf } from "../model/needs.ts";
import { safeLine } from "./text.ts";

/** A call as `--check` shows it: `add(1, 2)`, or `new Account(10).deposit(5)`. */
export function describeCall({ target, args, newArgs = [], construct }: Call, setup = "the setup file"): string {
  let text = "";
  for (const step of target.steps) {
    if (step.kind !== "new") text = `${text}${text ? "." : ""}${step.key}`;
    else text = construct ? `<${text} from construct in ${setup}>` : `new ${text}(${argumentList(newArgs, setup)})`;
  }
  if (target.kind !== "value") text = `${target.kind === "class" ? "new " : ""}${text}(${argumentList(args, setup)})`;
  return safeLine(text);
}

function argumentList(args: unknown[], setup: string): string {
  const shownAs = (text: string) => ({ [inspect.custom]: () => text });
  const list = (values: unknown[]) => argumentList(values, setup);
  const values = mapValue(args, (value) => {
    if (value instanceof Placeholder) return shownAs(rulesOf(value.need).shown(value.need, list, setup));
    return value instanceof URL ? shownAs(`new URL(${inspect(value.href)})`) : value;
  }) as unknown[];
  const whole = { depth: null, compact: true, breakLength: Infinity, maxArrayLength: null, maxStringLength: null };
  return values.map((value) => inspect(value, whole)).join(", ");
}
