import type { Parameter } from "../model/catalog.ts";
import type { Problem } from "../model/problem.ts";
import { membersOf, type Shape, withoutNull } from "../model/shape.ts";
import { FileArgument, Word } from "./given.ts";
import { findSlots, flagOf, knownNames, type Slot } from "./slots.ts";

/** One or two dashes and then a letter, `_` or `$`. */
export const isFlag = (word: string): boolean => /^--?[\p{L}_$]/u.test(word) && word !== "-Infinity";

/** The parameters that flags can name, and the prefix under which they do: none, or `new.` for a constructor's. */
export interface Scope {
  parameters: Parameter[];
  prefix: string;
}

/** A flag with its value, or what is wrong with it. `length` is how many words it took. */
type ReadFlag = { length: number } & (
  | { flag: string; slot: Slot; input: unknown }
  | { flag: string; slot: Slot; problem: Problem }
  | { problem: Problem }
);

export const isSwitch = (shape: Shape): boolean =>
  membersOf(withoutNull(shape)).every((member) => member.kind === "boolean" || isBooleanChoice(member, "every"));

const allowsBoolean = (shape: Shape) =>
  membersOf(shape).some((member) => member.kind === "boolean" || isBooleanChoice(member, "some"));

const isBooleanChoice = (shape: Shape, how: "every" | "some") =>
  shape.kind === "choice" && shape.choices[how]((choice) => typeof choice.value === "boolean");

export function readFlag(word: string, next: string | undefined, scope: Scope): ReadFlag {
  const equals = word.indexOf("=");
  const flag = equals < 0 ? word : word.slice(0, equals);
  const attached = equals < 0 ? undefined : word.slice(equals + 1);
  const following = next === undefined || next === "--" || isFlag(next) ? undefined : next;
  const length = attached === undefined && following !== undefined ? 2 : 1;

  const { slots, negated, isFile } = slotsOfFlag(flag, scope);
  const [slot, other] = slots;
  if (!slot) {
    const known = knownNames(scope.parameters).map((name) => flagOf(scope.prefix + name));
    return { length, problem: { kind: "unknown-flag", flag, known } };
  }
  if (other) {
    const candidates = slots.map(({ name }) => flagOf(scope.prefix + name));
    return { length, problem: { kind: "ambiguous-name", name: flag, candidates } };
  }
  if (negated) {
    const value = attached ?? (/^(true|false|yes|no|on|off)$/i.test(following ?? "") ? following : undefined);
    if (value === undefined) return { length: 1, flag, slot, input: false };
    const message = `${flag} takes no value. Write ${flag} or ${flag.replace("no-", "")}=${value}`;
    return { length, problem: { kind: "other", message } };
  }
  if (!isFile && attached === undefined && isSwitch(slot.shape)) {
    if (/^(yes|no|on|off)$/i.test(following ?? "")) {
      return { length, problem: { kind: "boolean-word", flag, word: following as string } };
    }
    if (!/^(true|false)$/i.test(following ?? "")) return { length: 1, flag, slot, input: true };
  }
  const value = attached ?? following;
  if (value === undefined) {
    if (!isFile && allowsBoolean(slot.shape)) return { length, flag, slot, input: true };
    return { length, flag, slot, problem: { kind: "no-value", flag, next } };
  }
  return { length, flag, slot, input: isFile ? new FileArgument(value, slot.name, slot.shape) : new Word(value) };
}

/** Whether the function itself has this flag, which then isn't callfn's. */
export const hasFlag = (flag: string, parameters: Parameter[]): boolean =>
  slotsOfFlag(flag, { parameters, prefix: "" }).slots.length > 0;

function slotsOfFlag(flag: string, { parameters, prefix }: Scope) {
  const isFile = flag.endsWith(":file");
  const name = flag.replace(/^--?/, "").replace(/:file$/, "");
  const find = (written: string) =>
    written.startsWith(prefix) ? findSlots(parameters, written.slice(prefix.length), "flag") : [];
  if (!flag.startsWith("--") && [...name].length > 1) return { slots: [], negated: false, isFile };

  const slots = find(name);
  if (slots.length > 0 || isFile) return { slots, negated: false, isFile };
  const negatable = ({ shape }: Slot) => allowsBoolean(shape) || shape.kind === "any";
  return { slots: find(name.replace(/(^|\.)no-/, "$1")).filter(negatable), negated: true, isFile };
}
