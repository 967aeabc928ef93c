import { builtinModules } from "node:module";
import { serverFS } from "typescript/fs";
import { API } from "typescript/sync";
import { ABSENT, FOLDER, LISTINGS, type Stamps } from "../cache/stamps.ts";
import type { Stamped } from "../cache/store.ts";
import { compilerPath } from "./compiler-path.ts";
import type { Config, Project } from "./tsconfig.ts";

/** The checker is a bundle of its own, so whatever keeps state in the command's is handed to it. */
export interface Surroundings {
  stampOf(key: string): string;
  conditions: string[];
}

/** TypeScript's native server, and a stamp for every path that it has looked at, found or not. */
export interface Compiler {
  api: API;
  stamps: Stamps;
  /** Whether a file is there. From now on, answers depend on it. */
  watch(path: string): boolean;
  /** Keeps the stamps of what `work` looks at out of the others. */
  apart<Value>(work: () => Value): Stamped<Value>;
  /** Stamps the folders that `work` lists. */
  walking<Value>(work: () => Value): { value: Value; listings: Config["listings"] };
  conditions: string[];
  /** The tsconfigs read so far. */
  projects: Map<string, Project>;
}

/** The compiler's own libraries and Node's types. Their package.json stands for them, which spares 160 stats a call. */
const PLATFORM_TYPES =
  /\/@typescript\/typescript-[^/]+\/lib\/|\/node_modules\/(@types\/node|undici-types)\/(?!package\.json$)/;

/** Node's types import "fs" and the like, and the compiler searches for packages of those names, which can never win. */
const SHADOWED_PACKAGE = new RegExp(`/node_modules/(@types/)?(${builtinModules.join("|")})(\\.[a-z.]+)?$`);

export const isPlatformFile = (path: string): boolean => PLATFORM_TYPES.test(path);

export function startCompiler({ stampOf, conditions }: Surroundings): Compiler {
  const stamps: Stamps = {};
  let current = stamps;
  let listings: Config["listings"] | undefined;
  const stamp = (path: string) => {
    current[path] ??= stampOf(path);
    return current[path];
  };
  const watch = (path: string) => ![ABSENT, FOLDER].includes(stamp(path));
  const isUnwatched = (path: string) => isPlatformFile(path) || SHADOWED_PACKAGE.test(path);
  const api = new API({
    tsserverPath: compilerPath(),
    cwd: process.cwd(),
    fs: {
      fileExists: (path) => (isUnwatched(path) ? serverFS.useOS : watch(path)),
      directoryExists: (path) => (isUnwatched(path) ? serverFS.useOS : stamp(path) === FOLDER),
      readFile: serverFS.useOS,
      realpath: serverFS.useOS,
      getAccessibleEntries(folder) {
        for (const kind of ["modules", "declarations"] as const) {
          if (listings) listings[kind][folder + LISTINGS[kind]] = stampOf(folder + LISTINGS[kind]);
        }
        return serverFS.useOS;
      },
      stat: serverFS.useOS,
      writeFile: serverFS.noop,
      removeFile: serverFS.noop,
    },
  });

  function apart<Value>(work: () => Value): Stamped<Value> {
    const outer = current;
    current = {};
    try {
      return { value: work(), stamps: current };
    } finally {
      current = outer;
    }
  }

  function walking<Value>(work: () => Value) {
    listings = { modules: {}, declarations: {} };
    try {
      return { value: work(), listings };
    } finally {
      listings = undefined;
    }
  }

  return { api, stamps, watch, apart, walking, conditions, projects: new Map() };
}
