import { typeText } from "../../bind/describe.ts";
import { isRequired } from "../../bind/draft.ts";
import { isSwitch } from "../../bind/flags.ts";
import { sourceOfSupplied } from "../../bind/kinds/supplied.ts";
import { fieldSlots, flagOf, ownName, parameterSlots, type Slot, suppliedSlots } from "../../bind/slots.ts";
import { CONSTRUCTOR_PREFIX } from "../../bind/words.ts";
import type { Module, Parameter, Signature, Target } from "../../model/catalog.ts";
import { type Field, isCallback, membersOf, type ShapeOf } from "../../model/shape.ts";
import { stylesFor } from "../../output/streams/colour.ts";
import { widthOf } from "../../output/streams/streams.ts";
import { safe, safeLine, shorten } from "../../output/text.ts";
import { definitions, wrap } from "./layout.ts";
import { shortestName, usageLines } from "./usage.ts";

/** How many levels of fields are listed, and how many fields before the deeper ones are left out. */
const FIELD_DEPTH = 2;
const MANY_FIELDS = 30;

/** What a function takes, from its types and its JSDoc. */
export function functionHelp(module: Module, target: Target, setup?: string): string {
  const { bold, yellow } = stylesFor(1);
  const width = widthOf(1);
  const section = (heading: string, rows: [string, string][]) =>
    rows.length > 0 ? [`${bold(heading)}\n${definitions(rows, width)}`] : [];
  const said = new Set<string>();
  const once = (text: string) => !said.has(text) && said.add(text);

  const parts = target.signatures.flatMap((signature) => {
    const [usage] = usageLines(module, { ...target, signatures: [signature] });
    const { description, deprecated, confirm, examples, returns } = signature;
    const prose = [
      ...(description ? [wrap(reflowed(description, width), width)] : []),
      ...(deprecated === undefined
        ? []
        : [wrap(`${yellow("Deprecated")}${deprecated && ": "}${reflowed(deprecated, width)}`, width)]),
      ...(confirm === undefined ? [] : [wrap("Asks for a yes first, unless --yes comes before its name.", width)]),
    ];
    return [
      wrap(`${bold("Usage:")} ${usage}`, width, 0, 2),
      ...prose.filter(once),
      ...section("Parameters:", rowsOf(signature, "")),
      ...section(`From ${setup}:`, suppliedRows(signature, "")),
      wrap(`${bold(target.kind === "value" ? "Value:" : "Returns:")} ${safeLine(returns)}`, width, 0, 2),
      ...examples.map((example) => `${bold("Example:")}\n${wrap(safe(example), Infinity, 2)}`).filter(once),
    ];
  });
  const constructors = (target.constructors ?? []).flatMap((signature) =>
    section(`Constructor${target.asksConstruct ? `, unless construct in ${setup} gives the instance` : ""}:`, [
      ...rowsOf(signature, CONSTRUCTOR_PREFIX),
      ...suppliedRows(signature, CONSTRUCTOR_PREFIX),
    ]),
  );
  return `${[...parts, ...constructors].join("\n\n")}\n`;
}

/** On a terminal, the source's line breaks within a paragraph give way to the terminal's own. */
const reflowed = (text: string, width: number) =>
  safe(width === Infinity || text.includes("```") ? text : text.replace(/(?<=\S)\n(?=[a-z(`])/gi, " "));

function suppliedRows({ parameters }: Signature, prefix: string): [string, string][] {
  const { cyan } = stylesFor(1);
  return suppliedSlots(parameters).map((slot) => [
    `${cyan(safeLine(flagOf(prefix + shortestName(parameters, slot))))}: ${safeLine(typeText(slot.shape))}`,
    safeLine(`supplied by ${sourceOfSupplied(slot.shape as ShapeOf<"supplied">)}`),
  ]);
}

function noteOn(field: Field, isNeeded: boolean): string {
  if (field.default !== undefined) return `(default: ${shorten(field.default.replace(/\s+/g, " "), 60)})`;
  if (isNeeded) return "";
  return isCallback(field.shape) ? "(supplied by callfn)" : "(optional)";
}

function rowsOf({ parameters }: Signature, prefix: string): [string, string][] {
  const { cyan, dim } = stylesFor(1);

  function row(label: string, field: Field, isNeeded: boolean): [string, string] {
    const about = safe((field.description ?? "").replace(/\s+/g, " "));
    const description = [about, dim(safeLine(noteOn(field, isNeeded)))].filter(Boolean).join(" ");
    return [`${cyan(safeLine(label))}: ${safeLine(typeText(field.shape))}`, description];
  }

  function fieldRows(parent: Slot, depth: number): [string, string][] {
    const declared = membersOf(parent.shape).flatMap((member) => (member.kind === "object" ? member.fields : []));
    const slots = depth < FIELD_DEPTH ? fieldSlots({ ...parent, optional: false }) : [];
    return slots.flatMap((slot) => {
      const field = { ...(declared.find(({ name }) => name === ownName(slot)) as Field), shape: slot.shape };
      const own = row(flag(shortestName(parameters, slot), field), field, !slot.optional);
      return [own, ...(slots.length > MANY_FIELDS ? [] : fieldRows(slot, depth + 1))];
    });
  }

  const flag = (name: string, field: Field) =>
    flagOf(prefix + name).replace(/^--/, isSwitch(field.shape) && field.default === "true" ? "--[no-]" : "--");

  return parameterSlots(parameters).flatMap((slot) => {
    const parameter = parameters[slot.index] as Parameter;
    const isNeeded = isRequired(parameter);
    const plain = parameter.rest ? `[${slot.name}...]` : `<${slot.name}>`;
    const label = prefix === "" && (isNeeded || parameter.rest) ? plain : flag(slot.name, parameter);
    return [row(label, parameter, isNeeded || parameter.rest), ...fieldRows(slot, 0)];
  });
}
