import type { Signature } from "../model/catalog.ts";
import type { Problem } from "../model/problem.ts";
import { type Draft, finish } from "./draft.ts";
import { problemsOf, Refusal } from "./given.ts";
import { type Doubt, newTally, type Tally, tellDoubts } from "./place.ts";
import { type AnyRow, type FilledRow, rowFiller } from "./rows.ts";

interface Bound {
  draft: Draft;
  args: unknown[];
  skipped: string[] | undefined;
  overruled: number;
  doubts: Doubt | undefined;
}

type Chooser = (row: AnyRow | undefined, ruledOut?: Signature[]) => Bound | Refusal;

/** For a file's records, whose doubts are told as its others are. */
export function overloadChooser(drafts: Draft[]): Chooser {
  const choose = quietChooser(drafts, "element");
  return (row) => {
    const bound = choose(row);
    if (!(bound instanceof Refusal) && bound.doubts)
      tellDoubts(bound.doubts, (message, kind = "") => row?.origin.conventions.warn(message, kind));
    return bound;
  };
}

/** Of the overloads that accept the arguments, the one that leaves the fewest JSON-looking words as strings. */
export function quietChooser(drafts: Draft[], of: Tally["of"] = "call"): Chooser {
  const fillers: ReturnType<typeof rowFiller>[] = [];
  const tallyFor = (row: AnyRow | undefined) => newTally(row?.kind === "stored" ? "stored call" : of);

  function attempt(index: number, row: AnyRow | undefined, tally: Tally): Bound | Refusal {
    const draft = drafts[index] as Draft;
    let filled: FilledRow | undefined;
    if (row) {
      fillers[index] ??= rowFiller(draft);
      filled = fillers[index].fill(row, tally);
    }
    const args = finish(draft, filled, tally);
    if (args instanceof Refusal || draft.problems.length > 0 || filled?.problems) {
      return new Refusal(inReadingOrder([...problemsOf(args), ...draft.problems, ...(filled?.problems ?? [])]));
    }
    return { draft, args, skipped: filled?.skipped, overruled: filled?.overruled ?? 0, doubts: tally.doubts };
  }

  if (drafts.length === 1) return (row) => attempt(0, row, tallyFor(row));
  return (row, ruledOut) => {
    const refusals: Problem[][] = [];
    let best: { bound: Bound; cost: number } | undefined;
    for (const [index, { signature }] of drafts.entries()) {
      if (ruledOut?.includes(signature)) continue;
      const tally = tallyFor(row);
      const bound = attempt(index, row, tally);
      if (bound instanceof Refusal) {
        if (bound.problems.every(({ kind }) => kind === "unread" || kind === "undecided")) return bound;
        refusals.push(bound.problems);
        continue;
      }
      const cost = ((bound.skipped?.length ?? 0) + bound.overruled) * 1000 + tally.strings;
      if (cost === 0) return bound;
      if (!best || cost < best.cost) best = { bound, cost };
    }
    return best?.bound ?? new Refusal(closest(refusals));
  };
}

/** Missing arguments come last: they are often the effect of a mistake before them. */
const inReadingOrder = (problems: Problem[]) =>
  problems.sort((a, b) => Number(a.kind === "missing") - Number(b.kind === "missing"));

/** The problems of the overload that came nearest: the right number of words counts for more than their types. */
export function closest(byOverload: Problem[][]): Problem[] {
  const weigh = (problem: Problem) =>
    problem.kind === "surplus" ? 3 * problem.values.length : problem.kind === "mismatch" ? 1 : 3;
  const cost = (problems: Problem[]) => problems.reduce((sum, problem) => sum + weigh(problem), 0);
  return byOverload.reduce((best, problems) => (cost(problems) < cost(best) ? problems : best));
}
