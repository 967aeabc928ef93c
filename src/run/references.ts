import { dirname, resolve } from "node:path";
import type { Binder } from "../bind/binder.ts";
import { Refusal, whereIs } from "../bind/given.ts";
import type { RawRow } from "../bind/rows.ts";
import type { Call, Need } from "../model/call.ts";
import type { Module, Signature } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { located, type Problem } from "../model/problem.ts";
import { locate, tryLocate } from "../project/module.ts";
import type { Follow } from "../reflect/catalog.ts";
import type { Context } from "./context.ts";
import { refuseEntryCall } from "./target.ts";

type Reference = Need & { kind: "export" };

/** Binds a row, or the words alone, and checks the exports that the arguments name: `double`, `./other.ts#double`. */
export function referenceChecker(
  context: Context,
  name: string,
  follow: Follow | undefined,
  binder: Binder,
): (row: RawRow | undefined) => Promise<Call | Refusal> {
  const checked = new Map<string, Promise<Reference["source"] | Problem[]>>();

  async function check({ word, at, shape }: Reference, owner: Module): Promise<Reference["source"] | Problem[]> {
    const hash = word.lastIndexOf("#");
    const module = hash < 0 ? owner : await locateOther(word.slice(0, hash), owner);
    const isOwn = module.path === owner.path;
    const catalog = isOwn ? context.catalog : context.catalogOf([owner, module]);
    const index = catalog.modules.indexOf(owner);
    const reach = { private: context.options.private, follow };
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

  /** A path is from the working directory, as the shell completes it, or failing that from the module. */
  async function locateOther(word: string, owner: Module): Promise<Module> {
    const beside = () => tryLocate(resolve(dirname(owner.path), word), context.options);
    return (await tryLocate(word, context.options)) ?? (await beside()) ?? locate(word, context.options);
  }

  async function problemsWith(call: Call): Promise<Problem[]> {
    const problems: Problem[] = [];
    for (const { need } of call.placeholders) {
      if (need.kind !== "export") continue;
      const key = `${need.shape.id} ${need.word}`;
      const answer = checked.get(key) ?? check(need, call.module).catch(problemsOf);
      checked.set(key, answer);
      const found = await answer;
      if (Array.isArray(found)) problems.push(...found);
      else need.source = found;
    }
    return problems;
  }

  // An overload that takes a function doesn't accept a word that names none, and the next one gets its turn.
  return async (row) => {
    const ruledOut: Signature[] = [];
    let first: Refusal | undefined;
    while (ruledOut.length < binder.drafts.length) {
      const call = binder.bind(row, ruledOut);
      if (call instanceof Refusal) return first ?? call;
      const problems = await problemsWith(call);
      if (problems.length === 0) return call;
      first ??= new Refusal(row ? located(problems, whereIs(row.origin)) : problems);
      ruledOut.push(call.signature);
    }
    return first as Refusal;
  };
}

function problemsOf(error: unknown): Problem[] {
  if (error instanceof UsageError) return error.problems;
  throw error;
}
