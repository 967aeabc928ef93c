import type { Listing, Lookup, Module } from "../../model/catalog.ts";
import { messageOf } from "../../model/values.ts";
import { isNamedAfter } from "../../project/task-text.ts";

/* Questions about all of a catalog's modules at once. One that doesn't parse must not stop the others. */

const ownModules = (modules: Module[]) => modules.filter(({ isSetup }) => !isSetup);

/** For each module, the name under which it exports this task, or null. `mayHave` speaks for a lookup that throws. */
export function findTasks(
  modules: Module[],
  word: string,
  lookup: (index: number, name: string) => Lookup,
  mayHave: (module: Module, error: unknown) => boolean,
): (string | null)[] {
  return ownModules(modules).map((module, index) => {
    const functionNamed = (name: string) => taskName(lookup(index, name), name);
    try {
      const named = word === "default" ? null : functionNamed(word);
      return named ?? (isNamedAfter(module.path, word) && functionNamed("default") ? "default" : null);
    } catch (error) {
      return mayHave(module, error) ? word : null;
    }
  });
}

function taskName(found: Lookup, name: string): string | null {
  if (found.kind === "ambiguous" || found.kind === "private") return name;
  // A module whose exports no type shows would answer to any name.
  const isTask = found.kind === "found" && found.target.kind !== "value" && found.target.steps[0]?.kind !== "entry";
  return isTask ? (found.target.name.startsWith("default") ? name : found.target.name) : null;
}

/** Each module's listing, or why it has none. */
export function listAll(modules: Module[], list: (index: number) => Listing): (Listing | string)[] {
  return ownModules(modules).map((_, index) => {
    try {
      return list(index);
    } catch (error) {
      return messageOf(error);
    }
  });
}
