import { storeFor } from "../../cache/store.ts";
import type { Options } from "../../model/options.ts";
import { built, projectFolder } from "../../project/built.ts";
import { EXTENSIONS, findFile } from "../../project/module.ts";
import { readSettings } from "../../project/settings.ts";

/** A function that the project's settings let a command name by itself. */
export interface Task {
  file: string;
  name: string;
}

/** A word with a `/`, a module's extension or a wildcard is a path. */
export const mayBeTask = (word: string): boolean =>
  !/^$|[/\\*?[{]/.test(word) && !EXTENSIONS.some((extension) => word.endsWith(extension));

/** The task that a word names, if the project has one. */
export async function findTask(word: string, options: Options): Promise<Task | undefined> {
  const settings = readSettings(projectFolder(), options);
  const { root, tasks, setup } = settings;
  // Where the source had no tasks, the word for a module must stay that.
  if (built ? built.tasks.length === 0 && findFile(word, "") : tasks.length === 0) return undefined;
  const store = storeFor(options);
  const key = [
    "task",
    root,
    tasks,
    setup,
    word,
    options.private,
    options.tsconfig && [process.cwd(), options.tsconfig],
  ];
  const known = store.get<Task[]>(key);
  const found = known ?? (await import("./task-search.ts")).searchTasks(word, settings, options, store);
  if (!known) store.set(key, found, true);
  return found.value[0];
}
