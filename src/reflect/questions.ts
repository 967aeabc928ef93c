import { isHook, shapesOfTarget, type ViteNeed } from "../model/catalog.ts";
import { isScalar } from "../model/shape.ts";
import { packageNameOf } from "../project/files.ts";
import { seemsToHaveTask } from "../project/task-text.ts";
import type { Questions, Reach } from "./catalog.ts";
import type { Root } from "./compiler/needs.ts";
import { ownTexts, type Session } from "./compiler/session.ts";
import { checkFit } from "./exports/fit.ts";
import { checkItems } from "./exports/item-types.ts";
import { list } from "./exports/listing.ts";
import { lookup } from "./exports/lookup.ts";
import { topOf, treeOf } from "./exports/paths.ts";
import { providersOf } from "./exports/providers.ts";
import { readSetupFile } from "./exports/setup-file.ts";
import { findTasks, listAll } from "./exports/task-names.ts";
import { findPath } from "./exports/walk.ts";
import { decoratedFiles } from "./loading/emit.ts";
import { planLoad } from "./loading/load-plan.ts";
import { readEverything } from "./stored/everything.ts";

/** Those that a program of the modules answers. */
export type Asked = Omit<Questions, "config" | "emit">;

export const questionsOf = (session: Session): Asked => ({
  lookup: (module, name, reach) => lookup(session, module, name, reach).lookup,
  list: (module, detail, reach) => list(session, module, detail, reach),
  fit: (owner, id, from, name, reach) => checkFit(session, owner, id, from, name, reach),
  items: (receiver, from, name, reach) => checkItems(session, receiver, from, name, reach),
  task: (word, reach) =>
    findTasks(
      session.modules,
      word,
      (index, name) => lookup(session, index, name, reach).lookup,
      ({ path }) => seemsToHaveTask(path, word),
    ),
  listAll: (detail, reach) => listAll(session.modules, (index) => list(session, index, detail, reach)),
  everything: () => readEverything(session),
  setup: () => readSetupFile(session),
  plan: () => planLoad(session),
  decorated: (tsconfig, scope) => decoratedFiles(session, tsconfig, scope),
});

type RootsOf<Name extends keyof Asked> = (
  session: Session,
  answer: ReturnType<Asked[Name]>,
  ...args: Parameters<Asked[Name]>
) => Root[] | undefined;

/**
 * The questions that are first put to the project's files alone. Each gives the exports whose types that answer rests on,
 * or nothing if only the whole program can tell.
 */
export const ROOTS: { [Name in keyof Asked]?: RootsOf<Name> } = {
  lookup(session, answer, module, name, reach) {
    if (answer.kind !== "found") return undefined;
    const own = exportsAlong(session, module, name, reach, reach.result ?? false);
    return own && [...own, ...providers(session, !shapesOfTarget(answer.target).every(isScalar))];
  },
  items(session, _answer, receiver, from, name, reach) {
    const [owner, source] = [
      exportsAlong(session, 0, receiver.name, reach, false),
      exportsAlong(session, from, name, reach, true),
    ];
    return owner && source && [...owner, ...source, ...providers(session, false, "unwrap")];
  },
  setup(session, { providers: all, unwrap = [] }) {
    const parameters = [...unwrap, ...all.flatMap((provider) => provider.parameters ?? [])];
    return providers(session, parameters.length > 0);
  },
  task(session, _answer, word, reach) {
    const isSure = ({ path }: { path: string }, index: number) => {
      const found = lookup(session, index, word, reach).lookup;
      if (found.kind === "found") return found.target.kind === "function";
      return (
        !word.includes(".") && !/\bexport\s*(\*|=|default\b)|\bexports\b/.test(ownTexts(session).get(path) ?? "exports")
      );
    };
    return session.modules.every(isSure) ? [] : undefined;
  },
  // An import may seem to need Vite only because its package is hidden.
  plan({ hidden }, { viteNeeds }) {
    const isInDoubt = ({ kind, text }: ViteNeed) => kind === "alias" || hidden?.has(packageNameOf(text) ?? "");
    return viteNeeds.some(isInDoubt) ? undefined : [];
  },
  decorated: () => [],
};

function exportsAlong(
  session: Session,
  module: number,
  name: string,
  reach: Reach,
  hasResult: boolean,
): Root[] | undefined {
  const path = findPath(treeOf(session, module), name, reach);
  if (!Array.isArray(path)) return undefined;
  // A package's export that is passed on may have the very name.
  const isExact = path.map((member) => member.name).join(".") === name;
  if (!isExact && [...ownTexts(session).values()].some((text) => /\bexport\s*\*\s*from\s*["'][^.]/.test(text)))
    return undefined;
  return path.flatMap(({ symbol }, index) => (symbol || index === 0 ? { symbol, hasResult } : []));
}

/** The setup file's exports. What they give matters only where a value may be supplied, and never for a hook. */
function providers(session: Session, maySupply: boolean, alsoResultOf?: string): Root[] {
  const index = session.modules.findIndex(({ isSetup }) => isSetup);
  if (index < 0) return [];
  if (/\bexport\s*[*=]|\bexports\b/.test(ownTexts(session).get(session.modules[index]?.path ?? "") ?? "exports"))
    return [{ symbol: undefined, hasResult: true }];
  const { members } = topOf(session, index);
  // Whether `unwrap` is a provider goes by the others' types.
  const areNeeded = maySupply || members.some(({ name }) => name === "unwrap");
  return members.flatMap(({ name, symbol }) => {
    if (isHook(name) || name === "unwrap")
      return { symbol, hasResult: name === alsoResultOf || (name === "unwrap" && maySupply) };
    const isCalled = providersOf(session).some((one) => one.name === name && one.isCalled);
    return areNeeded || isCalled ? { symbol, hasResult: areNeeded } : [];
  });
}
