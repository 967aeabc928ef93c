import type { Stamped } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import type { Questions } from "./catalog.ts";
import { startCompiler } from "./compiler.ts";
import { checkFit } from "./fit.ts";
import { list } from "./listing.ts";
import { lookup } from "./lookup.ts";
import { planLoad } from "./plan.ts";
import { openSession, type Session } from "./session.ts";

export type OpenChecker = ReturnType<typeof openChecker>;

const questionsFor = (session: Session): Questions => ({
  lookup: (module, name, reach) => lookup(session, module, name, reach).lookup,
  list: (module, detail, reach) => list(session, module, detail, reach),
  fit: (owner, id, from, name, reach) => checkFit(session, owner, id, from, name, reach),
  plan: () => planLoad(session),
});

/** Answers a catalog's questions with the real checker. */
export function openChecker(modules: Module[]) {
  const compiler = startCompiler();
  let session = openSession(compiler, modules, false);

  return {
    /** An answer with unresolved types isn't complete: any new declaration file might resolve them. */
    answer<Name extends keyof Questions>(
      name: Name,
      args: Parameters<Questions[Name]>,
    ): Stamped<ReturnType<Questions[Name]>> & { isComplete: boolean } {
      const ask = () => {
        session.unresolved.length = 0;
        const question = questionsFor(session)[name] as (...given: typeof args) => ReturnType<Questions[Name]>;
        return question(...args);
      };
      let value = ask();
      // The DOM's types take longer to read than all the rest, so they are added only to explain an unknown name.
      if (!session.hasDom && session.unresolved.some((shape) => shape.missing === undefined)) {
        session = openSession(compiler, modules, true);
        value = ask();
      }
      return { value, stamps: compiler.stamps, isComplete: session.unresolved.length === 0 };
    },
    close: () => compiler.api.close(),
  };
}
