import { stringify } from "flatted";
import { SymbolFlags } from "typescript/sync";
import { digest } from "../cache/digest.ts";
import { hasSameContent, LISTINGS, stampOf } from "../cache/stamps.ts";
import { NO_STORE, type Stamped, type Store } from "../cache/store.ts";
import type { Module, Target } from "../model/catalog.ts";
import { isInstalled } from "../project/files.ts";
import type { Questions } from "./catalog.ts";
import { findAugmentations } from "./compiler/augmentations.ts";
import { type Surroundings, startCompiler } from "./compiler/compiler.ts";
import { findNeeds, type Needs, type Root } from "./compiler/needs.ts";
import { type Extent, openSession, type Session } from "./compiler/session.ts";
import { describeProject } from "./compiler/tsconfig.ts";
import { emitDecorated } from "./loading/emit.ts";
import { type Asked, questionsOf, ROOTS } from "./questions.ts";

export type OpenChecker = ReturnType<typeof openChecker>;

/** A session with the stamps of all that it has looked at. */
type Open = Stamped<Session>;

/**
 * Answers a catalog's questions with the real checker, from the least program that is enough: the project's files alone,
 * those with the packages that the answer needs, or all that they import. `kept` has answers of the second kind.
 */
export function openChecker(
  modules: Module[],
  surroundings: Surroundings = { stampOf, conditions: [] },
  kept: Pick<Store, "get" | "set"> = NO_STORE,
) {
  const compiler = startCompiler(surroundings);
  const open = (extent: Extent): Open => compiler.apart(() => openSession(compiler, modules, extent));
  const areOwn = modules.every(({ kind, path }) => kind === "file" && !isInstalled(path));
  let own: Open | undefined;
  let partial: (Open & { needs: Needs }) | undefined;
  const wholes = new Map<string, Open>();

  function ask({ value: session, stamps }: Open, name: keyof Asked, args: unknown[]): Stamped<unknown> {
    session.unresolved.splice(0);
    session.extensible.clear();
    const question = questionsOf(session)[name] as (...given: unknown[]) => unknown;
    return compiler.apart(() => question(...args), stamps);
  }

  function answerInPart(name: keyof Asked, args: unknown[]): Stamped<unknown> | undefined {
    const rootsOf = ROOTS[name] as ((session: Session, ...rest: unknown[]) => Root[] | undefined) | undefined;
    if (!rootsOf || !areOwn) return undefined;
    own ??= open({ packages: "none" });
    const session = own.value;
    const draft = ask(own, name, args);
    const isFinal = isComplete(session);
    const needs = compiler.apart(() => {
      const roots = rootsOf(session, draft.value, ...args);
      return roots && findNeeds(session, roots);
    }, own.stamps).value;
    if (!needs) return undefined;
    if (needs.imports.size + needs.globals.size === 0) return isFinal || name === "task" ? draft : undefined;

    const key = [name, args, needs.digest, digest(stringify([withStatementsOf(undefined, draft.value)]))];
    const full = kept.get<unknown>(key) ?? withPackages(key, name, args, needs, session);
    if (full.value === null) return undefined;
    return { value: withStatementsOf(draft.value, full.value), stamps: { ...full.stamps, ...draft.stamps } };
  }

  /** Null if that isn't enough. It is kept without the stamps of the project's code, for which the key stands. */
  function withPackages(
    key: unknown,
    name: keyof Asked,
    args: unknown[],
    needs: Needs,
    from: Session,
  ): Stamped<unknown> {
    const lacks = (part: "imports" | "declarations") => [...needs[part]].some((one) => !partial?.needs[part].has(one));
    if (!partial || lacks("imports") || lacks("declarations")) partial = { ...open({ packages: needs, from }), needs };
    const { value, stamps } = ask(partial, name, args);
    const { checker } = partial.value;
    const hasGlobals = [...needs.globals].every((global) => checker.resolveName(global, SymbolFlags.All, undefined));
    const isCode = (path: string) => /(?<!\.d)\.[cm]?tsx?$/.test(path) && !isInstalled(path);
    const lasting = Object.fromEntries(Object.entries(stamps).filter(([path]) => !isCode(path)));
    const answer = { value: hasGlobals && isComplete(partial.value) ? value : null, stamps: lasting };
    // A file may have been saved between the two programs.
    const holds = ([path, stamp]: [string, string]) =>
      !isCode(path) || hasSameContent(surroundings.stampOf(path, stamp), stamp);
    if (Object.entries(stamps).every(holds)) kept.set(key, answer);
    return answer;
  }

  /** Asks the program of all that the modules import, and of `more` files. */
  function askWhole(more: string[], name: keyof Asked, args: unknown[]) {
    let whole = wholes.get(more.join()) ?? open({ packages: "all", more });
    let answer = ask(whole, name, args);
    // The DOM's types take longer to read than all the rest, so they are added only to explain an unknown name.
    if (lacksDom(whole.value)) {
      whole = open({ packages: "all", more, hasDom: true });
      answer = ask(whole, name, args);
    }
    wholes.set(more.join(), whole);
    return { answer, session: whole.value };
  }

  function answerInWhole(name: keyof Asked, args: unknown[]): Stamped<unknown> {
    const { answer, session } = askWhole([], name, args);
    if (isComplete(session)) return answer;
    const { value: more, stamps } = compiler.apart(() => {
      // The missing file may be JSON.
      for (const key of session.unresolved.length > 0 ? Object.keys(answer.stamps) : [])
        if (key.endsWith(LISTINGS.sources)) compiler.watch(key.slice(0, -LISTINGS.sources.length) + LISTINGS.modules);
      const hasProject = modules[0]?.kind === "file" && modules[0].tsconfig !== undefined;
      return hasProject ? findAugmentations(compiler, session) : [];
    });
    const wide = more.length > 0 ? askWhole(more, name, args).answer : answer;
    return { value: wide.value, stamps: { ...stamps, ...wide.stamps, ...answer.stamps } };
  }

  function answer(name: keyof Questions, args: unknown[]): Stamped<unknown> {
    if (name === "config") return describeProject(compiler, args[0] as string);
    if (name === "emit")
      return compiler.apart(() =>
        emitDecorated(compiler, modules[0] as Module, ...(args as Parameters<Questions["emit"]>)),
      );
    return answerInPart(name, args) ?? answerInWhole(name, args);
  }

  return {
    answer<Name extends keyof Questions>(name: Name, args: Parameters<Questions[Name]>) {
      const { value, stamps } = answer(name, args);
      return { value: value as ReturnType<Questions[Name]>, stamps: { ...stamps } };
    },
    close: compiler.close,
  };
}

/** Whether no file outside a session's program could change its last answer. */
const isComplete = ({ unresolved, extensible }: Session) => unresolved.length + extensible.size === 0;

const lacksDom = ({ hasDom, unresolved }: Session) =>
  !hasDom && unresolved.some((shape) => shape.missing === undefined);

/** A lookup with those parts of another that go by the module's other statements, which need no package and are in no key. */
function withStatementsOf(other: unknown, answer: unknown): unknown {
  const [from, target] = [other, answer].map((one) => (one as { target?: Target } | undefined)?.target);
  return target
    ? { kind: "found", target: { ...target, entryCall: from?.entryCall, otherNames: from?.otherNames } }
    : answer;
}
