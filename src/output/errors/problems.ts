import { expectations } from "../../bind/describe.ts";
import { choiceWord } from "../../bind/kinds/choice.ts";
import type { Fit } from "../../model/catalog.ts";
import { suggest } from "../../model/names.ts";
import type { Problem } from "../../model/problem.ts";
import { membersOf, type Shape } from "../../model/shape.ts";
import { hasPlugAndPlay } from "../../project/files.ts";
import { toJson } from "../results/to-json.ts";
import { count, inWords, safeLine, shorten } from "../text.ts";
import { lostQuotesAdvice } from "./lost-quotes.ts";

/** The sentence for one mistake. Only callfn's own messages may run over several lines. */
export function describeProblem(problem: Problem): string {
  const where = problem.where === undefined ? "" : `${safeLine(problem.where)}: `;
  return where + (problem.kind === "other" ? problem.message : safeLine(sentence(problem)));
}

function sentence(problem: Exclude<Problem, { kind: "other" }>): string {
  switch (problem.kind) {
    case "mismatch": {
      const { at, expected, got, note } = problem;
      const guess = typeof got === "string" ? didYouMean(got, choicesIn(expected)) : "";
      const isWord = typeof got === "string" && problem.where === undefined;
      const notes = [note, isWord && lostQuotesAdvice(got, expected, at)].filter(Boolean).join(". ");
      return `${at} expects ${expectation(expected)}, got ${shown(got)}${notes ? `. ${notes}` : guess}`;
    }
    case "undecided":
      return `${problem.at} is ambiguous: ${shown(problem.got)}. ${problem.note}`;
    case "missing": {
      const { at, expected, where } = problem;
      const mayBePiped =
        where === undefined && at.startsWith("<") && (expected.kind === "list" || expected.kind === "stream");
      return `missing ${at}, which expects ${expectation(expected)}${mayBePiped ? `. To read it from stdin, write --${at.slice(1, -1)}:file -` : ""}`;
    }
    case "unknown-field":
      return `${problem.at} has no field ${shown(problem.name)}${didYouMean(problem.name, problem.known)}`;
    case "unknown-name":
      return `unknown ${problem.noun} ${shown(problem.name)}${didYouMean(problem.name, problem.known)}`;
    case "unknown-flag":
      return `unknown flag ${shorten(problem.flag, 80)}${didYouMean(problem.flag, problem.known) || valueHint(problem.flag)}`;
    case "ambiguous-name":
      return `${problem.name} is ambiguous: write ${inWords(problem.candidates, "or")}`;
    case "surplus":
      return `${count(problem.values.length, "surplus argument")}: ${shorten(problem.values.slice(0, 10).map(shown).join(" "), 200)}`;
    case "twice":
      return `${problem.at} is given twice`;
    case "no-value": {
      const { flag, next } = problem;
      return `${flag} needs a value${next === undefined || next === "--" ? "" : `. If ${next} is the value, write ${flag}=${next}`}`;
    }
    case "boolean-word":
      return `${shown(problem.word)} after ${problem.flag} could be its value or the next argument. Write ${problem.flag}=${problem.word}`;
    case "swallowed": {
      const { at, word, flag } = problem;
      const meant = /^(true|false)$/i.test(word) ? `${flag}=${word}` : `${flag} '${shorten(word, 60)}'`;
      return `${at} would take ${shown(word)} as an element. Write ${meant}, or put -- before it if it is one`;
    }
    case "unresolved": {
      const { typeName, missing } = problem.shape;
      if (missing !== undefined && /^(@[^/]|\w)/.test(missing) && hasPlugAndPlay())
        return `the type of ${problem.at} (${typeName}) can't be resolved: the type checker can't reach "${missing}" under Yarn's Plug'n'Play. Set nodeLinker: node-modules in .yarnrc.yml, or pass JSON unchecked with --args`;
      const cause =
        missing === undefined ? "no declaration of it was found" : `the import "${missing}" is missing or has no types`;
      return `the type of ${problem.at} (${typeName}) can't be resolved: ${cause}. Install or fix it, or pass JSON unchecked with --args`;
    }
    case "unread":
      return `the type of ${problem.at} is too large to check at that depth`;
    case "no-function":
      return whyNoFunction(problem.name, problem.module, problem.lookup);
    case "unfit": {
      const { at, word, expected, fit } = problem;
      const why =
        fit.kind === "mistyped"
          ? `${word} is ${fit.typeName}`
          : whyNoFunction(word.replace(/^.*#/, ""), "the module", fit);
      return `${at} expects ${expectation(expected)}, but ${why}`;
    }
  }
}

function whyNoFunction(name: string, module: string, lookup: Exclude<Fit, { kind: "fits" | "mistyped" }>): string {
  switch (lookup.kind) {
    case "unknown":
      return `${module} declares no export ${shown(name)}${didYouMean(name, lookup.known) || offer(lookup.known)}`;
    case "ambiguous":
      return `${shown(name)} is ambiguous: write ${inWords(lookup.matches, "or")}`;
    case "unexported":
      return lookup.isInDefault
        ? `${module} exports ${name} only through its default export. To call that, write default`
        : `${name} is in ${module} but isn't exported. Put export before it`;
    case "type-only":
      return `${name} is exported from ${module} only as a type, so there is nothing to call`;
    case "private":
      return `${name} is private or protected. Put --private before the module to call it anyway`;
    case "forbidden":
      return `${name} can't be reached: a name may not pass through __proto__, prototype or constructor`;
    case "unconstructable":
      return `${name} needs an instance of ${lookup.className}, which can't be constructed. Call it on a subclass or an exported instance`;
  }
}

export function didYouMean(name: string, known: string[]): string {
  const guess = suggest(name, known);
  return guess === undefined ? "" : `. Did you mean ${guess}?`;
}

function offer(known: string[]): string {
  if (known.length === 0) return ". It exports nothing there";
  return known.length <= 8 ? `. It has ${inWords(known, "and")}` : ". See what it has with --list";
}

const expectation = (shape: Shape) => inWords(expectations(shape), "or");

const valueHint = (flag: string) => (flag.startsWith("--") ? "" : ". If it is a value, put -- before it");

const choicesIn = (shape: Shape) =>
  membersOf(shape).flatMap((member) => (member.kind === "choice" ? member.choices.map(choiceWord) : []));

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(shorten(value, 100));
  if (typeof value !== "object" || value === null) return String(value);
  return shorten(toJson(Array.isArray(value) ? value.slice(0, 50) : value), 100);
}
