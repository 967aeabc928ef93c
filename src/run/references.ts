import { dirname, resolve } from "node:path";
import type { Binder } from "../bind/binder.ts";
import { Refusal, whereIs } from "../bind/given.ts";
import type { AnyRow } from "../bind/rows.ts";
import { type Call, hasNeed, type Shared } from "../model/call.ts";
import type { Module, Signature } from "../model/catalog.ts";
import { placeholdersIn } from "../model/encoding.ts";
import { UsageError } from "../model/errors.ts";
import { loosely } from "../model/names.ts";
import type { NeedOf } from "../model/needs.ts";
import { located, type Problem } from "../model/problem.ts";
import { locate, tryLocate } from "../project/module.ts";
import type { Follow } from "../reflect/catalog.ts";
import type { Context } from "./context.ts";
import { refuseEntryCall } from "./target.ts";

type Reference = NeedOf<"export">;

/** Binds a row, or the words alone, and checks the exports that the arguments name: `double`, `./other.ts#double`. */
export function referenceChecker(
  context: Context,
  name: string,
  follow: Follow | undefined,
  binder: Binder,
): (row: AnyRow | undefined) => Promise<Call | Refusal> {
  const checked = new Map<string, Promise<Reference["source"] | Problem[]>>();

  async function check({ word, at, shape }: Reference, owner: Module): Promise<Reference["source"] | Problem[]> {
    const hash = word.lastIndexOf("#");
    const module = hash < 0 ? owner : await locateOther(word.slice(0, hash), owner, context);
    const isOwn = module.path === owner.path;
    const catalog = isOwn ? context.catalog : context.catalogOf([owner, module]);
    const index = catalog.modules.indexOf(owner);
    const reach = { private: context.options.private, partial: context.options.partial, follow };
    const { value: fit } = catalog.ask(
      "fit",
      { module: index, name },
      shape.id,
      isOwn ? index : 1,
      word.slice(hash + 1),
      reach,
    );
    if (fit.kind !== "fits") return [{ kind: "unfit", at, word, expected: shape, fit }];
    if (!isOwn) refuseEntryCall(module, fit.target, context);
    if (!context.loadable.some(({ path }) => path === module.path)) context.loadable.push(module);
    return { module, steps: fit.target.steps };
  }

  const checkedShared = new Set<Shared>();
  let names: Set<string> | undefined;

  /** Asked first, since a batch may have a million different words that only look like names. */
  function mayBeExport(word: string, owner: Module): boolean {
    if (!names) {
      const { catalog, options } = context;
      const { value } = catalog.ask("lookup", catalog.modules.indexOf(owner), "", { private: options.private });
      const known = value.kind === "unknown" ? value.known : [];
      names = new Set(known.flatMap((one) => [one, one.replace(/^default\./, "")]).map(firstOf));
    }
    return word.includes("#") || names.has(firstOf(word));
  }

  async function problemsWith(call: Call): Promise<Problem[]> {
    const problems: Problem[] = [];
    // The shared arguments by themselves are converted apart, and must name the same exports.
    const shared = call.shared && !checkedShared.has(call.shared) ? placeholdersIn(call.shared.values) : [];
    if (call.shared) checkedShared.add(call.shared);
    for (const placeholder of [...call.placeholders, ...shared]) {
      const written = placeholder.need;
      const need = written.kind === "made" ? written.unless : written;
      if (need?.kind !== "export" || (need !== written && !mayBeExport(need.word, call.module))) continue;
      const key = `${need.shape.id} ${need.word}`;
      const answer = checked.get(key) ?? check(need, call.module).catch(problemsOf);
      checked.set(key, answer);
      const found = await answer;
      if (!Array.isArray(found)) placeholder.need = Object.assign(need, { source: found });
      else if (need === written && !shared.includes(placeholder)) problems.push(...found);
    }
    return problems;
  }

  // An overload that takes a function doesn't accept a word that names none, and the next one gets its turn.
  return async (row) => {
    const ruledOut: Signature[] = [];
    let first: Refusal | undefined;
    /** One that needs callfn to make an instance or a callback yields to any that takes the words as they are. */
    let fallback: Call | undefined;
    while (ruledOut.length < binder.drafts.length) {
      const call = binder.bind(row, ruledOut);
      if (call instanceof Refusal) return fallback ?? first ?? call;
      const problems = await problemsWith(call);
      if (problems.length > 0) first ??= new Refusal(row ? located(problems, whereIs(row.origin)) : problems);
      else if (hasNeed(call, "made") || hasNeed(call, "callback")) fallback ??= call;
      else return call;
      ruledOut.push(call.signature);
    }
    return fallback ?? (first as Refusal);
  };
}

const firstOf = (name: string) => loosely(name.split(".")[0] ?? "");
/** A path is from the working directory, as the shell completes it, or failing that from the module. */
export async function locateOther(word: string, owner: Module, { options }: Context): Promise<Module> {
  const beside = () => tryLocate(resolve(dirname(owner.path), word), options);
  return (await tryLocate(word, options)) ?? (await beside()) ?? locate(word, options);
}

function problemsOf(error: unknown): Problem[] {
  if (error instanceof UsageError) return error.problems;
  throw error;
}
