import { autocomplete, password, S_BAR, select, text } from "@clack/prompts";
import { join } from "shlex";
import { createBinder } from "../../bind/binder.ts";
import { expectations, typeText, wordsFor } from "../../bind/describe.ts";
import { type Draft, isGiven, isRequired } from "../../bind/draft.ts";
import { Fields, problemsOf } from "../../bind/given.ts";
import { fieldSlots, flagOf, ownName, parameterSlots, type Slot } from "../../bind/slots.ts";
import { CONSTRUCTOR_PREFIX, draftWords } from "../../bind/words.ts";
import type { ListedFunction, Module, Parameter, Target } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { type Field, isAsked, wordsCanMake } from "../../model/shape.ts";
import { describeProblem } from "../../output/errors/problems.ts";
import { maskUrls } from "../../output/errors/secrets.ts";
import { writeErr } from "../../output/streams/streams.ts";
import { inWords, safeLine } from "../../output/text.ts";
import { shortestName } from "../help/usage.ts";
import { type Command, namesOf } from "../parse/command.ts";
import { holdsSecret, isChoice, maskWords } from "./hidden-answers.ts";
import { fitted, hasTerminal, question, type Streams } from "./terminal.ts";

/* `--ask`. Each answer becomes a word of the command, and so is converted as any other. */

const UNANSWERED = "--ask needs a terminal, and somebody at it. Give the function and its arguments as words";
/** With more choices than this, typing narrows them. */
const FEW_CHOICES = 10;

export function requireTerminal(): void {
  if (!hasTerminal()) throw new UsageError(UNANSWERED);
}

async function choose<Value>(
  message: string,
  choices: { value: Value; label: string; hint?: string }[],
): Promise<Value> {
  const settings = { options: choices.map((choice, value) => ({ ...choice, value })), maxItems: FEW_CHOICES };
  const prompt = choices.length > FEW_CHOICES ? autocomplete : select;
  const ask = (streams: Streams) => prompt({ ...streams, ...settings, message: fitted(message, streams) });
  const chosen = choices[await question<number>(ask, UNANSWERED)];
  return chosen ? chosen.value : choose(message, choices);
}

export function askFunction<One extends ListedFunction>(
  noun: string,
  functions: (One & { where?: string })[],
): Promise<One> {
  const options = functions.map((value) => {
    const summary = value.signatures[0]?.description.split("\n", 1)[0];
    const hint = safeLine([summary, value.where].filter(Boolean).join(" - ")) || undefined;
    return { value, label: safeLine(value.name), hint };
  });
  return choose(`Which ${noun}?`, options);
}

interface Wanted {
  slot: Slot;
  field: Field;
  flag: string;
}

/** Asks for each argument that the words lack. Gives the words with the answers, and the same less any secret. */
export async function askArguments(module: Module, target: Target, given: string[], asks: boolean) {
  const binderFor = (words: string[]) => createBinder(module, target, words);
  const mistakesIn = (words: string[]) =>
    problemsOf(binderFor(words).bind()).filter(({ kind }) => kind !== "missing" && kind !== "unread");
  let words = given;
  const { drafts, constructorFlags, files, bind } = binderFor(given);
  const building = (target.constructors ?? []).map((one) =>
    draftWords(one, constructorFlags, { prefix: CONSTRUCTOR_PREFIX }),
  );
  let shown = maskWords(given, [...drafts, ...building]);
  const isComplete = !asks || problemsOf(bind()).length === 0;
  // What the words got wrong is reported as ever. A file has yet to be read, and so can't be judged.
  if (isComplete || (files.length === 0 && mistakesIn(given).length > 0)) return { words, shown };

  const [builder] = target.asksConstruct && constructorFlags.length === 0 ? [] : building;
  const wanted = [
    ...missingIn(drafts.find(({ problems }) => problems.length === 0) ?? (drafts[0] as Draft), ""),
    ...(builder ? missingIn(builder, CONSTRUCTOR_PREFIX) : []),
  ];
  for (const one of wanted) {
    const before = new Set(mistakesIn(words).map(describeProblem));
    const complaint = (answer: string) =>
      mistakesIn(withWord(words, `${one.flag}=${answer}`))
        .map(describeProblem)
        .find((text) => !before.has(text));
    const word = `${one.flag}=${await askValue(one, complaint)}`;
    words = withWord(words, word);
    if (!holdsSecret(one.slot)) shown = withWord(shown, maskUrls(word));
  }
  return { words, shown };
}

function withWord(words: string[], word: string): string[] {
  return words.toSpliced(words.includes("--") ? words.indexOf("--") : words.length, 0, word);
}

/** An object is asked for field by field. */
function missingIn({ signature: { parameters }, inputs }: Draft, prefix: string): Wanted[] {
  function within(slot: Slot, field: Field, input: unknown): Wanted[] {
    const { shape } = slot;
    if (isGiven(input) || !wordsCanMake(shape)) return [];
    if (shape.kind !== "object" || !shape.fields.some(isAsked) || slot.path.length > 2)
      return [{ slot, field, flag: flagOf(prefix + shortestName(parameters, slot)) }];
    return fieldSlots(slot).flatMap((inner) => {
      const declared = shape.fields.find(({ name }) => name === ownName(inner)) as Field;
      return isAsked(declared)
        ? within(inner, declared, input instanceof Fields ? input.entries.get(declared.name) : undefined)
        : [];
    });
  }
  return parameterSlots(parameters).flatMap((slot) => {
    const parameter = parameters[slot.index] as Parameter;
    return isRequired(parameter) ? within(slot, parameter, inputs[slot.index]) : [];
  });
}

function askValue({ slot, field }: Wanted, complaint: (answer: string) => string | undefined): Promise<string> {
  const { shape, name } = slot;
  const about = field.description ? `\n${safeLine(field.description.replace(/\s+/g, " "))}` : "";
  if (isChoice(shape))
    return choose(
      safeLine(name) + about,
      wordsFor(shape).map((value) => ({ value, label: safeLine(value) })),
    );
  const message = `${safeLine(`${name}: ${typeText(shape, 1)}`)}${about}`;
  const isSecret = holdsSecret(slot);
  // The usual complaint quotes the answer.
  const refusal = (answer: string) =>
    isSecret ? complaint(answer) && `${name} expects ${inWords(expectations(shape), "or")}` : complaint(answer);
  const ask = (streams: Streams) =>
    (isSecret ? password : text)({
      ...streams,
      message: fitted(message, streams, `${S_BAR}  `),
      validate: (answer = "") => fitted(refusal(answer) ?? "", streams, "   ") || undefined,
    });
  return question<string | undefined>(ask, UNANSWERED).then((answer) => answer ?? "");
}

/** The command that does the same with no questions. */
export function printEqualCommand(command: Command, words: string[]): void {
  const line = join([...command.head.filter((word) => word !== "--ask"), ...namesOf(command), ...words]);
  writeErr(`callfn ${safeLine(line)}\n`);
}
