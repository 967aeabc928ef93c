import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { built, projectFolder, SETUP_TYPES, typesFile, wordFor } from "../project/built.ts";
import { describeUnbuilt } from "../project/module.ts";
import type { Catalog, Questions } from "./catalog.ts";
import { storedAnswers, unpackSetup } from "./stored/answers.ts";

/** Every file of a build is in the format that it runs in. */
const NOTHING_TO_PLAN: LoadPlan = { awaiting: [], asModules: [], sharedFormats: [], viteNeeds: [] };

const read = (file: string) => readFileSync(join(projectFolder(), file), "utf8");

/** A package keeps its name in place of a path, since only the loader can tell where it is. */
const placed = (module: Module): Module =>
  module.kind === "file" ? { ...module, path: join(projectFolder(), module.path) } : module;

function typesOf({ kind, path, word }: Module): string {
  const modules = Object.keys(built?.modules ?? {});
  if (kind === "file" && modules.includes(wordFor(path))) return read(typesFile(wordFor(path)));
  throw new UsageError(describeUnbuilt(word, modules));
}

/** Answers from the files that `--build` wrote. */
export function builtCatalog(modules: Module[], setup: Module | undefined): Catalog {
  const questions: Partial<Questions> = {
    ...storedAnswers(modules, typesOf, placed),
    setup: () => unpackSetup(read(SETUP_TYPES), placed),
    plan: () => NOTHING_TO_PLAN,
  };
  return {
    modules,
    setup,
    key: undefined,
    siblings: () => [],
    ask: (name, ...args) => ({ value: (questions[name] as (...given: unknown[]) => never)(...args), stamps: {} }),
    close() {},
  };
}
