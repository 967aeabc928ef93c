import type { Parameter, Signature, Target } from "../model/catalog.ts";
import { isClass, isFilledIn, membersOf, withoutNull } from "../model/shape.ts";
import { convert } from "./convert.ts";
import { type Draft, emptyDraft, give, isGiven, isRequired } from "./draft.ts";
import { isFlag, isSwitch, readFlag, type Scope } from "./flags.ts";
import { Fields, FileArgument, Pieces, Refusal, Word } from "./given.ts";
import { wholeList } from "./kinds/list.ts";
import { mismatch, topPlace } from "./place.ts";
import { flagOf, parameterSlots, type Slot } from "./slots.ts";

export const CONSTRUCTOR_PREFIX = "new.";

/** All that a command's flags can name: each overload's parameters, and then those of the class's constructors. */
export const scopesOf = ({ signatures, constructors = [] }: Target): (Scope & { signature: Signature })[] => [
  ...signatures.map((signature) => ({ signature, parameters: signature.parameters, prefix: "" })),
  ...constructors.map((signature) => ({ signature, parameters: signature.parameters, prefix: CONSTRUCTOR_PREFIX })),
];

/** Hands each word to a parameter of one overload, left to right. With `stdin`, the first parameter is read from it. */
export function draftWords(signature: Signature, words: string[], { prefix = "", stdin = false } = {}): Draft {
  const draft = emptyDraft(signature, (name) => (prefix ? flagOf(prefix + name) : `<${name}>`));
  const scope: Scope = { parameters: signature.parameters, prefix };
  const plain = plainWords(draft);
  if (stdin) plain.giveStdin();

  for (let position = 0; position < words.length; ) {
    const word = words[position] as string;
    if (word === "--") {
      for (const value of words.slice(position + 1)) plain.give(value, true);
      break;
    }
    if (isFlag(word)) position += giveFlag(draft, word, words[position + 1], scope);
    else plain.give(words[position++] as string, false);
  }
  refuseStrayWords(draft);
  if (plain.surplus.length > 0) draft.problems.push({ kind: "surplus", values: plain.surplus });
  return draft;
}

/** Field flags leave an object open to JSON, so it also takes a word that was meant for a later parameter. */
function refuseStrayWords({ signature: { parameters }, inputs, labels }: Draft): void {
  const slots = parameterSlots(parameters);
  for (const { index, shape } of slots) {
    const input = inputs[index];
    const object = withoutNull(shape);
    if (!(input instanceof Fields && input.base instanceof Word) || object.kind !== "object" || object.instance)
      continue;
    const word = input.base;
    const isWhole = object.makes || /^\s*[{[/]/.test(word.text);
    const later = isWhole ? undefined : slots.find((slot) => slot.index > index && accepts(slot, word));
    if (!later) continue;
    const note = `If that is meant for <${later.name}>, write ${flagOf(later.name)} ${/^[\w.-]{1,40}$/.test(word.text) ? word.text : "before it"}`;
    inputs[index] = new Fields(mismatch(shape, word, topPlace(labels[index] as string), note), input.entries);
  }
}

/** Parts the flags under a prefix, such as `--new.`, and their values from the function's own words. */
export function splitPrefixedFlags(
  words: string[],
  signatures: Signature[],
  prefix = CONSTRUCTOR_PREFIX,
): { own: string[]; flags: string[] } {
  const own: string[] = [];
  const flags: string[] = [];
  let position = 0;
  while (position < words.length && words[position] !== "--") {
    const word = words[position] as string;
    const isOurs = word.startsWith(`--${prefix}`) || word.startsWith(`--no-${prefix}`);
    const readings = (isOurs ? signatures : []).map(({ parameters }) =>
      readFlag(word, words[position + 1], { parameters, prefix }),
    );
    const length = (readings.find((reading) => "slot" in reading) ?? readings[0])?.length ?? 1;
    (isOurs ? flags : own).push(...words.slice(position, position + length));
    position += length;
  }
  return { own: own.concat(words.slice(position)), flags };
}

function giveFlag(draft: Draft, word: string, next: string | undefined, scope: Scope): number {
  const read = readFlag(word, next, scope);
  if ("problem" in read) draft.problems.push(read.problem);
  if (!("slot" in read)) return read.length;
  // A flag that lacks its value still takes its slot, so that the parameter isn't also reported as missing.
  const input = "problem" in read ? new Refusal([]) : read.input;
  if (!give(draft.inputs, read.slot, input)) draft.problems.push({ kind: "twice", at: read.flag });
  else if (read.slot.path.length === 0) draft.labels[read.slot.index] = read.flag.replace(/:file$/, "");
  if (input instanceof FileArgument) draft.files.push(input);
  return read.length;
}

/** Whether a parameter takes all the remaining words: a rest, or a list that only optional objects and booleans follow. */
export function isGreedy(parameters: Parameter[], index: number): boolean {
  const isSetting = (later: Parameter) =>
    isFilledIn(later.shape) || (!isRequired(later) && (isSwitch(later.shape) || isObjectLike(later)));
  const parameter = parameters[index] as Parameter;
  return withoutNull(parameter.shape).kind === "list" && parameters.slice(index + 1).every(isSetting);
}

const isObjectLike = ({ shape }: Parameter) =>
  membersOf(shape).every((member) => ["object", "map", "null"].includes(member.kind) && !isClass(member));

function plainWords(draft: Draft) {
  const { parameters } = draft.signature;
  const slots = parameterSlots(parameters);
  const surplus: string[] = [];
  /** The list that is taking the remaining words. */
  let greedy: Slot | undefined;

  function addToList(slot: Slot, word: Word, afterDashes: boolean) {
    greedy = slot;
    const earlier = draft.inputs[slot.index];
    const list = earlier instanceof Pieces ? earlier : new Pieces(earlier === undefined ? [] : [earlier]);
    draft.inputs[slot.index] = list;
    const { rest } = parameters[slot.index] as Parameter;
    const rival = rest || afterDashes ? undefined : laterTaker(slots, slot, word);
    if (rival)
      draft.problems.push({ kind: "swallowed", at: `<${slot.name}>`, word: word.text, flag: flagOf(rival.name) });
    else list.pieces.push(rest ? [word] : word);
  }

  return {
    surplus,
    giveStdin() {
      const [first] = slots;
      if (!first)
        return void draft.problems.push({ kind: "other", message: "--stdin needs a parameter to give it to" });
      const file = new FileArgument("-", first.name, first.shape);
      give(draft.inputs, first, file);
      draft.files.push(file);
    },
    give(text: string, afterDashes: boolean) {
      const word = new Word(text);
      const isOpen = ({ index }: Slot) => !isGiven(draft.inputs[index]) || parameters[index]?.rest;
      const slot = greedy ?? slots.find(isOpen);
      if (!slot) surplus.push(text);
      else if (greedy || takesTheRest(parameters, slot, word)) addToList(slot, word, afterDashes);
      else give(draft.inputs, slot, word);
    },
  };
}

function takesTheRest(parameters: Parameter[], slot: Slot, first: Word): boolean {
  const list = withoutNull(slot.shape);
  if (list.kind !== "list" || !isGreedy(parameters, slot.index)) return false;
  if (parameters[slot.index]?.rest) return true;
  const isNull = list !== slot.shape && first.text === "null";
  return !isNull && wholeList(first, list, topPlace(slot.name), convert) === undefined;
}

/** The later parameter that would accept a `true`, `false` or JSON object which the list is about to take. */
function laterTaker(slots: Slot[], list: Slot, word: Word): Slot | undefined {
  if (!/^(true$|false$|\s*\{)/i.test(word.text)) return undefined;
  return slots.find((slot) => slot.index > list.index && accepts(slot, word));
}

const accepts = ({ shape, name }: Slot, word: Word) => !(convert(word, shape, topPlace(name)) instanceof Refusal);
