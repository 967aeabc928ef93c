import { type Stamps, stampOf } from "../cache/stamps.ts";
import type { Stamped } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import { seemsToHaveTask } from "../project/task-text.ts";
import type { Questions } from "./catalog.ts";
import { findAugmentations } from "./compiler/augmentations.ts";
import { type Surroundings, startCompiler } from "./compiler/compiler.ts";
import { borrowKnownPaths, type KnownPaths, noteKnownPaths, stampsFrom } from "./compiler/known-paths.ts";
import { openSession, type Session, sharingProgram } from "./compiler/session.ts";
import { describeProject } from "./compiler/tsconfig.ts";
import { checkFit } from "./exports/fit.ts";
import { checkItems } from "./exports/item-types.ts";
import { list } from "./exports/listing.ts";
import { lookup } from "./exports/lookup.ts";
import { readSetupFile } from "./exports/setup-file.ts";
import { findTasks, listAll } from "./exports/task-names.ts";
import { emitDecorated } from "./loading/emit.ts";
import { planLoad, projectFiles } from "./loading/load-plan.ts";
import { readEverything } from "./stored/everything.ts";

export type OpenChecker = ReturnType<typeof openChecker>;

/** What earlier runs have left that still holds: the modules' own known paths, and their siblings'. */
export interface Earlier {
  knownPaths(): Stamped<KnownPaths> | undefined;
  keepKnownPaths(known: Stamped<KnownPaths>): void;
  siblingsKnownPaths(): Iterable<Stamped<KnownPaths>>;
  lentCode(question: Parameters<Questions["emit"]>): Iterable<Stamped<Record<string, string>>>;
}

/** Answers a catalog's questions with the real checker. */
export function openChecker(
  modules: Module[],
  surroundings: Surroundings = { stampOf, conditions: [] },
  earlier?: Earlier,
) {
  const entry = modules[0] as Module;
  let server: ReturnType<typeof openServer> | undefined;
  /** For what lies outside the modules' own program. As a server apart, it leaves other answers free of its many stamps. */
  let wider: typeof server;
  let arePathsKept = false;

  /** Whether a question leads the compiler to no file but those of the modules' own program. */
  const staysInProgram = (name: keyof Questions, [tsconfig, format, scope]: unknown[]) =>
    name === "emit"
      ? tsconfig === entry.tsconfig && format === entry.format && scope === "imported"
      : name !== "config";

  function serverFor(name: keyof Questions, args: unknown[]) {
    const stays = staysInProgram(name, args);
    if (server && (stays || !server.hasKnownPaths)) return server;
    server?.close();
    const own = stays ? earlier?.knownPaths() : undefined;
    const known =
      own ?? (stays && earlier ? borrowKnownPaths(earlier.siblingsKnownPaths(), modules, surroundings) : undefined);
    server = openServer(modules, surroundings, known && stampsFrom(known, surroundings), earlier);
    arePathsKept ||= own !== undefined && server.hasKnownPaths;
    return server;
  }

  return {
    answer<Name extends keyof Questions>(
      name: Name,
      args: Parameters<Questions[Name]>,
    ): Stamped<ReturnType<Questions[Name]>> {
      const { answer, session } = serverFor(name, args);
      const answered = answer<Name>(name, args);
      const opened = session();
      if (earlier && !arePathsKept && name !== "config" && opened) {
        arePathsKept = true;
        const known = noteKnownPaths(answered.stamps, surroundings, sharingProgram(opened));
        if (known) earlier.keepKnownPaths(known);
      }
      if (!opened || !mayBeAugmented(opened)) return answered;
      wider ??= openServer(modules, surroundings, undefined);
      const wide = wider.widen(opened) ? wider.answer<Name>(name, args) : { ...answered, stamps: wider.stamps };
      return { value: wide.value, stamps: { ...wide.stamps, ...answered.stamps } };
    },
    close() {
      server?.close();
      wider?.close();
    },
  };
}

const mayBeAugmented = ({ modules, unresolved, extensible }: Session) =>
  modules[0]?.kind === "file" && modules[0].tsconfig !== undefined && unresolved.length + extensible.size > 0;

function openServer(modules: Module[], surroundings: Surroundings, knownPaths: Stamps | undefined, earlier?: Earlier) {
  const compiler = startCompiler(surroundings, knownPaths);
  let opened: Session | undefined;
  let more: string[] = [];
  const session = () => {
    opened ??= openSession(compiler, modules, false, more);
    return opened;
  };
  const questions: Questions = {
    lookup: (module, name, reach) => lookup(session(), module, name, reach).lookup,
    list: (module, detail, reach) => list(session(), module, detail, reach),
    fit: (owner, id, from, name, reach) => checkFit(session(), owner, id, from, name, reach),
    items: (receiver, from, name, reach) => checkItems(session(), receiver, from, name, reach),
    task: (word, reach) =>
      findTasks(
        session().modules,
        word,
        (index, name) => questions.lookup(index, name, reach),
        ({ path }) => seemsToHaveTask(path, word),
      ),
    listAll: (detail, reach) => listAll(session().modules, (index) => questions.list(index, detail, reach)),
    everything: () => readEverything(session()),
    setup: () => readSetupFile(session()),
    plan: () => planLoad(session()),
    config: (tsconfig) => describeProject(compiler, tsconfig).value,
    emit(tsconfig, format, scope) {
      const imported = () => projectFiles(session());
      const lent = (scope === "imported" && earlier?.lentCode([tsconfig, format, scope])) || [];
      return emitDecorated(compiler, { entry: modules[0] as Module, tsconfig, format, scope, imported, lent });
    },
  };

  return {
    answer<Name extends keyof Questions>(
      name: Name,
      args: Parameters<Questions[Name]>,
    ): Stamped<ReturnType<Questions[Name]>> {
      const ask = () => {
        opened?.unresolved.splice(0);
        opened?.extensible.clear();
        return (questions[name] as (...given: typeof args) => ReturnType<Questions[Name]>)(...args);
      };
      let value = ask();
      // The DOM's types take longer to read than all the rest, so they are added only to explain an unknown name.
      if (opened && !opened.hasDom && opened.unresolved.some((shape) => shape.missing === undefined)) {
        opened = openSession(compiler, modules, true, more);
        value = ask();
      }
      const { stamps } = name === "config" ? describeProject(compiler, args[0] as string) : compiler;
      return { value, stamps: { ...stamps } };
    },
    /** Takes in the files that add to the types in another session's answer. False if there are none. */
    widen(narrow: Session): boolean {
      const found = findAugmentations(compiler, narrow);
      if (found.join() !== more.join()) [more, opened] = [found, undefined];
      return found.length > 0;
    },
    stamps: compiler.stamps,
    hasKnownPaths: knownPaths !== undefined,
    session: () => opened,
    close: () => compiler.api.close(),
  };
}
