import { inspect } from "node:util";
import { type Call, type Need, Placeholder } from "../model/call.ts";
import { mapValue } from "../model/encoding.ts";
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
  const values = mapValue(args, (value) => {
    if (value instanceof Placeholder) return shownAs(describeNeed(value.need, setup));
    return value instanceof URL ? shownAs(`new URL(${inspect(value.href)})`) : value;
  }) as unknown[];
  const whole = { depth: null, compact: true, breakLength: Infinity, maxArrayLength: null, maxStringLength: null };
  return values.map((value) => inspect(value, whole)).join(", ");
}

function describeNeed(need: Need, setup: string): string {
  if (need.kind === "signal") return "<AbortSignal>";
  if (need.kind === "item") return `<each item of ${need.label}>`;
  if (need.kind === "provided") return `<${need.name} from ${setup}>`;
  if (need.kind === "built") return `<${need.built.class.name} from construct in ${setup}>`;
  if (need.kind === "export") return need.word;
  if (need.kind === "callback") return "<callback>";
  if (need.kind === "shared") return "<shared>";
  if (need.kind === "made") return describeMade(need, setup);
  return `<stream of ${need.elements ? argumentList(need.elements, setup) : need.label}>`;
}

function describeMade({ maker, from }: Need & { kind: "made" }, setup: string): string {
  const name = maker.ref?.name ?? maker.as;
  if (maker.as === "data") return `${name} ${argumentList([from], setup)}`;
  if (maker.as === "File") return `<File ${(from as { name: string }).name}>`;
  if (maker.as === "value" && maker.by === "from") return `${name}.from(${argumentList([from], setup)})`;
  if (maker.as !== "Request") return `new ${name}(${argumentList([from], setup)})`;
  const { url, ...init } = from as { url: string };
  return `new ${name}(${argumentList([url, init], setup)})`;
}
