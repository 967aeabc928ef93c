import { storeFor } from "../../cache/store.ts";
import type { Options } from "../../model/options.ts";
import { EXTENSIONS } from "../../project/module.ts";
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
  const settings = readSettings(process.cwd(), options);
  const { root, tasks, setup } = settings;
  if (tasks.length === 0) return undefined;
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
