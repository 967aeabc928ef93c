import { join } from "node:path";
import type { Stamped, Store } from "../cache/store.ts";
import { built } from "./built.ts";
import { sourcesMatching } from "./glob.ts";
import type { Settings } from "./settings.ts";

/** The files that `"tasks"` in the settings names, less the setup file. */
export function taskFiles({ root, tasks, setup }: Settings, store: Store): Stamped<string[]> {
  if (built) {
    const sources = built.tasks.length > 0 ? built.tasks : Object.keys(built.modules);
    return { value: sources.map((source) => join(root as string, source)), stamps: {} };
  }
  if (root === undefined || tasks.length === 0) return { value: [], stamps: {} };
  const key = ["tasks", root, tasks];
  const known = store.get<string[]>(key);
  const found = known ?? sourcesMatching(tasks, root);
  if (!known) store.set(key, found, true);
  return { ...found, value: found.value.filter((file) => file !== setup) };
}
