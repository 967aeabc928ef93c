import { quote } from "shlex";
import { typeText } from "../../bind/describe.ts";
import { isRequired } from "../../bind/draft.ts";
import { isSwitch } from "../../bind/flags.ts";
import { fieldSlots, findSlots, flagOf, isNodeFlag, parameterSlots, type Slot } from "../../bind/slots.ts";
import { CONSTRUCTOR_PREFIX, isGreedy } from "../../bind/words.ts";
import type { Module, Parameter, Signature, Target } from "../../model/catalog.ts";
import { isAsked, membersOf, type Shape } from "../../model/shape.ts";
import { safeLine } from "../../output/text.ts";

/** An object with more fields than this is shown as one argument. */
const MOST_FIELDS = 8;

/** One line for each overload, starting with `callfn`. */
export function usageLines(module: Module, target: Target): string[] {
  const start = `callfn ${quote(module.word)} ${quote(target.name)}`;
  const [builder] = target.constructors ?? [];
  const construction = builder && !target.asksConstruct ? synopsis(builder, CONSTRUCTOR_PREFIX) : [];
  const lines = target.signatures.map((signature) =>
    safeLine([start, ...synopsis(signature), ...construction].join(" ")),
  );
  return [...new Set(lines)];
}

/** `<id> [--mode fast|exact]`, as its parts. */
function synopsis({ parameters }: Signature, prefix = ""): string[] {
  const slots = parameterSlots(parameters);
  return slots.flatMap((slot) => {
    const parameter = parameters[slot.index] as Parameter;
    const isNeeded = isRequired(parameter);
    const fields = isGivenByFields(slot.shape) ? fieldSlots(slot) : [];
    // A plain word for a later parameter would go to this one, so then it must be shown in its place.
    const isLast = !slots.some(({ index }) => index > slot.index && isRequired(parameters[index] as Parameter));
    if (fields.length > 0 && fields.length <= MOST_FIELDS && isLast) {
      return fields.map((field) => asFlag(shortestName(parameters, field), field.shape, !field.optional, prefix));
    }
    if (prefix === "" && isGreedy(parameters, slot.index) && (isNeeded || parameter.rest))
      return isNeeded ? `<${slot.name}...>` : `[${slot.name}...]`;
    if (prefix === "" && (isNeeded || !isLast)) return `<${slot.name}>`;
    return asFlag(slot.name, slot.shape, isNeeded, prefix);
  });
}

/** A data class must be given something, so it is shown by its fields only if one of them is required. */
function isGivenByFields(shape: Shape): boolean {
  if (shape.kind !== "object") return false;
  return shape.makes ? shape.instance?.kind !== "value" && shape.fields.some(isAsked) : !shape.instance;
}

/** A field's own name where nothing else has it, and otherwise its whole path. */
export function shortestName(parameters: Parameter[], slot: Slot): string {
  const bare = slot.path.join(".");
  const found = bare === "" || isNodeFlag(`--${bare}`) ? [] : findSlots(parameters, bare, "flag");
  return found.length === 1 && found[0]?.name === slot.name ? bare : slot.name;
}

function asFlag(name: string, shape: Shape, isNeeded: boolean, prefix: string): string {
  const type = typeText(shape, 1);
  const value = membersOf(shape).every(({ kind }) => kind === "choice") ? type : `<${type}>`;
  const text = flagOf(prefix + name) + (isSwitch(shape) ? "" : ` ${value}`);
  return isNeeded ? text : `[${text}]`;
}
