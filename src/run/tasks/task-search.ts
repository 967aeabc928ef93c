import { join } from "shlex";
import { type Stamps, stampOf } from "../../cache/stamps.ts";
import type { Stamped, Store } from "../../cache/store.ts";
import type { Module } from "../../model/catalog.ts";
import { LoadError, UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { wordFor } from "../../project/built.ts";
import { moduleAt } from "../../project/module.ts";
import type { Settings } from "../../project/settings.ts";
import { taskFiles } from "../../project/task-files.ts";
import { mayHaveTask, seemsToHaveTask, stemOf } from "../../project/task-text.ts";
import { type Catalog, openCatalog } from "../../reflect/catalog.ts";
import type { Task } from "./tasks.ts";

const MOST_SHOWN = 10;

export const taskModule = (file: string, options: Options): Module => moduleAt(file, wordFor(file), "file", options);

/** Asks about many modules with one run of the checker for each tsconfig. A broken one fails only its own modules. */
export function askEach<Answer>(
  modules: Module[],
  store: Store,
  ask: (catalog: Catalog) => Answer[],
  setup?: Module,
): { module: Module; answer: Answer | LoadError }[] {
  const answers = new Map<Module, Answer | LoadError>();
  const tsconfigs = new Set(modules.map((module) => module.tsconfig));
  for (const tsconfig of tsconfigs) {
    const some = modules.filter((module) => module.tsconfig === tsconfig);
    const catalog = openCatalog(some, store, setup);
    try {
      for (const [index, answer] of ask(catalog).entries()) answers.set(some[index] as Module, answer);
    } catch (error) {
      if (!(error instanceof LoadError)) throw error;
      for (const module of some) answers.set(module, error);
    } finally {
      catalog.close();
    }
  }
  return modules.map((module) => ({ module, answer: answers.get(module) as Answer | LoadError }));
}

/** The one task that a word names, or none, with the stamps of all that could change the answer. */
export function searchTasks(word: string, settings: Settings, options: Options, store: Store): Stamped<Task[]> {
  const files = taskFiles(settings, store);
  const stamps: Stamps = { ...files.stamps, ...Object.fromEntries(files.value.map((file) => [file, stampOf(file)])) };
  const modules = mayHaveTask(files.value, word).map((file) => taskModule(file, options));
  const answers = askEach(modules, store, (catalog) => {
    const answer = catalog.ask("task", word, { private: options.private });
    Object.assign(stamps, answer.stamps);
    return answer.value;
  });
  const found = answers.flatMap(({ module, answer }) => {
    const file = module.link ?? module.path;
    if (!(answer instanceof LoadError)) return answer ? [{ file, name: answer }] : [];
    // A guess must not be remembered, and this stamp never holds.
    stamps[file] = "guessed";
    return seemsToHaveTask(file, word) ? [{ file, name: word }] : [];
  });
  const isExact = ({ file, name }: Task) => name === word || (name === "default" && stemOf(file) === word);
  const matches = found.some(isExact) ? found.filter(isExact) : found;
  if (matches.length > 1) throw ambiguous(word, matches);
  return { value: matches, stamps };
}

function ambiguous(word: string, matches: Task[]): UsageError {
  const lines = matches.slice(0, MOST_SHOWN).map(({ file, name }) => `    callfn ${join([wordFor(file), name])}`);
  if (matches.length > MOST_SHOWN) lines.push("", "callfn --list shows the others.");
  return new UsageError(
    `${matches.length} modules have a task ${word}. Name the one that you mean:\n\n${lines.join("\n")}`,
  );
}
