import { NO_STORE, openStore, type Store } from "../cache/store.ts";
import type { Module } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import { EXTENSIONS } from "../project/module.ts";
import { readSettings } from "../project/settings.ts";
import { mayHaveTask, stemOf, taskFiles, taskModule } from "../project/tasks.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";

/** A function that the project's settings let a command name by itself. */
export interface Task {
  module: Module;
  name: string;
}

/** A word with a `/`, a module's extension or a wildcard is a path. */
export const mayBeTask = (word: string): boolean =>
  !/^$|[/\\*?[{]/.test(word) && !EXTENSIONS.some((extension) => word.endsWith(extension));

export const storeFor = ({ cache }: Options): Store => (cache === false ? NO_STORE : openStore());

/** Asks about many modules with one run of the checker, or one for each tsconfig among them. */
export function askEach<Answer>(
  modules: Module[],
  store: Store,
  ask: (catalog: Catalog) => Answer[],
  setup?: Module,
): { module: Module; answer: Answer }[] {
  const answers = new Map<Module, Answer>();
  for (const tsconfig of new Set(modules.map((module) => module.tsconfig))) {
    const catalog = openCatalog(
      modules.filter((module) => module.tsconfig === tsconfig),
      store,
      setup,
    );
    for (const [index, answer] of ask(catalog).entries()) answers.set(catalog.modules[index] as Module, answer);
    catalog.close();
  }
  return modules.map((module) => ({ module, answer: answers.get(module) as Answer }));
}

/** The task that a word names, if the project has one. */
export async function findTask(word: string, options: Options): Promise<Task | undefined> {
  const settings = readSettings(process.cwd(), options);
  if (settings.tasks.length === 0) return undefined;
  const store = storeFor(options);
  const modules = mayHaveTask(await taskFiles(settings, store), word).map((file) => taskModule(file, options));
  const reach = { private: options.private };
  const found = askEach(modules, store, (catalog) => catalog.ask("task", word, reach).value).flatMap(
    ({ module, answer }) => (answer ? [{ module, name: answer }] : []),
  );
  const isExact = ({ module, name }: Task) => name === word || (name === "default" && stemOf(module.path) === word);
  const matches = found.some(isExact) ? found.filter(isExact) : found;
  if (matches.length < 2) return matches[0];
  const commands = matches.slice(0, 10).map(({ module, name }) => `    callfn ${module.word} ${name}`);
  throw new UsageError(
    `${matches.length} modules have a task ${word}. Name the one that you mean:\n\n${commands.join("\n")}`,
  );
}
