import type { Call, Placeholder } from "../model/call.ts";
import { type Module, type Signature, shapesOf, shapesOfTarget, type Target } from "../model/catalog.ts";
import { placeholdersIn } from "../model/encoding.ts";
import type { Problem } from "../model/problem.ts";
import { containsKind, isFilledIn, shapesWithin } from "../model/shape.ts";
import { type Draft, finish } from "./draft.ts";
import { type FileArgument, type Origin, problemsOf, Refusal } from "./given.ts";
import { LIVE_KINDS } from "./kinds/table.ts";
import { closest, quietChooser } from "./overloads.ts";
import { suggestPartial } from "./partial.ts";
import { type Doubt, newTally } from "./place.ts";
import { type AnyRow, type RawRow, rowFiller } from "./rows.ts";
import { sharedOf } from "./shared.ts";
import { CONSTRUCTOR_PREFIX, draftWords, splitPrefixedFlags } from "./words.ts";

export interface Binder {
  /** One for each overload. */
  drafts: Draft[];
  /** The files to read before `bind` is called. */
  files: FileArgument[];
  /** The words that were flags for the constructor. */
  constructorFlags: string[];
  /** The call that the words make, with a row's arguments added to them, by any overload but those `ruledOut`. */
  bind(row?: AnyRow, ruledOut?: Signature[]): Call | Refusal;
  /** What is wrong with the words whatever a row may add. */
  sharedProblems(): Problem[];
  /** How well a table's row would serve as its header. */
  judgeHeader(header: string[], origin: Origin): HeaderVerdict;
}

export interface HeaderVerdict {
  /** How many cells name a declared parameter or field. */
  declared: number;
  /** Whether the function takes any key at all, as a Record does. */
  isOpen: boolean;
  problems: Problem[];
}

interface BinderSettings {
  stdin?: boolean;
  /** What the flags start with, as `each.` does. */
  prefix?: string;
  /** Whether rows or items add to the words, so that each call must say which arguments are shared. */
  isForRows?: boolean;
  /** Hears of each column or key that was passed over, on every row. */
  onSkipped?(name: string, row: RawRow): void;
  /** Hears of the values in a call that are passed on, but in doubt. */
  onDoubts?(doubts: Doubt, call: Call): void;
}

/** Words + Target → arguments. */
export function createBinder(module: Module, target: Target, words: string[], settings: BinderSettings = {}): Binder {
  const { own, flags } = target.constructors
    ? splitPrefixedFlags(words, target.constructors)
    : { own: words, flags: [] };
  const drafts = target.signatures.map((signature) =>
    draftWords(signature, own, { stdin: settings.stdin, prefix: settings.prefix }),
  );
  const constructors = target.constructors?.map((signature) =>
    draftWords(signature, flags, { prefix: CONSTRUCTOR_PREFIX }),
  );
  const chooseOverload = quietChooser(drafts);
  const chooseConstructor = constructors && quietChooser(constructors);
  const isPartial = [...shapesWithin(shapesOfTarget(target))].some((one) => one.kind === "object" && one.isPartial);
  const mayHavePlaceholders = isPartial || containsKind(shapesOfTarget(target), ...LIVE_KINDS);
  const construct =
    target.asksConstruct && flags.length === 0
      ? { problems: chooseConstructor ? problemsOf(chooseConstructor(undefined)) : [cannotConstruct(target)] }
      : undefined;
  // Where rows can't change which placeholders there are, they are looked for once.
  const shapes = shapesOf(target.signatures).filter((shape) => !isFilledIn(shape));
  const isConstant = drafts.length === 1 && !isPartial && !containsKind(shapes, ...LIVE_KINDS);
  let constant: Placeholder[] | undefined;

  return {
    drafts,
    files: [...drafts, ...(constructors ?? [])].flatMap((draft) => draft.files),
    constructorFlags: flags,
    bind(row, ruledOut) {
      const bound = chooseOverload(row, ruledOut);
      const own = chooseConstructor?.(undefined);
      const built = construct && own instanceof Refusal ? undefined : own;
      if (bound instanceof Refusal || built instanceof Refusal)
        return suggestPartial(new Refusal([...problemsOf(built), ...problemsOf(bound)]));
      if (row && row.kind !== "stored" && bound.skipped)
        for (const name of bound.skipped) settings.onSkipped?.(name, row);
      const { draft, args } = bound;
      const { signature } = draft;
      const placeholders = mayHavePlaceholders ? (constant ?? placeholdersIn([args, built?.args])) : NONE;
      if (isConstant) constant = placeholders;
      const shared = settings.isForRows ? sharedOf(draft) : undefined;
      const call = { module, target, signature, args, newArgs: built?.args, construct, placeholders, shared };
      if (built?.doubts) settings.onDoubts?.(built.doubts, call);
      if (bound.doubts) settings.onDoubts?.(bound.doubts, call);
      return call;
    },
    sharedProblems() {
      const byOverload = drafts.map((draft) =>
        [...draft.problems, ...problemsOf(finish(draft, undefined, newTally()))].filter(
          ({ kind }) => kind !== "missing",
        ),
      );
      return [...(construct ? [] : problemsOf(chooseConstructor?.(undefined))), ...closest(byOverload)];
    },
    judgeHeader(header, origin) {
      const verdicts = drafts.map((draft) => judgeHeader(draft, header, origin));
      return verdicts.reduce((best, one) =>
        one.declared - one.problems.length > best.declared - best.problems.length ? one : best,
      );
    },
  };
}

export function judgeHeader(draft: Draft, header: string[], origin: Origin): HeaderVerdict {
  const filler = rowFiller(draft);
  const filled = filler.fill({ kind: "cells", header, cells: header.map(() => "?"), origin });
  const missing = problemsOf(finish(draft, filled, newTally())).filter(({ kind }) => kind === "missing");
  const problems = [...(filled.problems ?? []), ...missing];
  return { declared: filler.countDeclared(header, origin.conventions.columns), isOpen: filler.isOpen, problems };
}

const cannotConstruct = ({ name }: Target): Problem => ({
  kind: "other",
  message: `construct gave no instance for ${name}, and callfn can't construct its class`,
});

const NONE: Placeholder[] = [];
