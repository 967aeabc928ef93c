import { lstatSync } from "node:fs";
import { builtinModules } from "node:module";
import { dirname, resolve } from "node:path";
import { serverFS } from "typescript/fs";
import { API, type APIOptions } from "typescript/sync";
import { ABSENT, FOLDER, LISTINGS, MODULE_NAME, NAMESAKES, realPathOf, type Stamps } from "../../cache/stamps.ts";
import type { Stamped } from "../../cache/store.ts";
import { isFile, isInstalled } from "../../project/files.ts";
import { compilerPath, OWN_NODE_TYPES, zippedFiles } from "./compiler-path.ts";
import type { Project } from "./tsconfig.ts";

/** The checker is a bundle of its own, so whatever keeps state in the command's is handed to it. */
export interface Surroundings {
  stampOf(key: string, earlier?: string): string;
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
  /** Stamps the declarations in each folder that `work` lists. */
  walking<Value>(work: () => Value): Stamped<Value>;
  conditions: string[];
  /** The tsconfigs read so far. */
  projects: Map<string, Project>;
}

/** The compiler's own libraries and Node's types. */
const PLATFORM_TYPES =
  /\/@typescript\/typescript-[^/]+\/lib\/|\/node_modules\/(@types\/node|undici-types)\/(?!package\.json$)/;

/** Node's types import "fs" and the like, and the compiler searches for a hundred packages of those names. */
const NAMESAKE = new RegExp(`^(.*/node_modules(?:/@types)?)/(${builtinModules.join("|")})(\\.[a-z.]+)?$`);

/** These folders hold links, so their listings would be read on every call. */
const BESIDE_PACKAGES = /\/node_modules\/(@[^/]+\/)?[^/]+$/;

export const isPlatformFile = (path: string): boolean => PLATFORM_TYPES.test(path);

/** A project may patch its own copy of Node's types. A package.json stands for the rest, which spares 160 stats a call. */
export const isFixedFile = (path: string): boolean =>
  isPlatformFile(path) && (!path.includes("/@types/node/") || path.startsWith(OWN_NODE_TYPES));

/** Given the stamps of all that it will look at, the server goes to the disk itself, which takes a third off its time. */
export function startCompiler({ stampOf, conditions }: Surroundings, knownPaths?: Stamps): Compiler {
  const stamps: Stamps = { ...knownPaths };
  let current = stamps;
  let listings: Stamps | undefined;
  const stamp = (path: string) => {
    current[path] ??= stampOf(path);
    return current[path];
  };
  const watch = (path: string) => ![ABSENT, FOLDER].includes(stamp(path));
  /** A namesake matters once it is installed, as for "domain/user". One stamp stands for all that aren't. */
  function isUnwatched(path: string): boolean {
    const [, folder, name = ""] = NAMESAKE.exec(path) ?? [];
    if (folder === undefined) return isPlatformFile(path);
    stamp(folder + NAMESAKES);
    return !lstatSync(`${folder}/${name.split("/")[0]}`, { throwIfNoEntry: false });
  }
  /** Most looks in a package find nothing, and one stamp of the folder stands for them all. */
  function exists(path: string): boolean {
    if (!isInstalled(path) || !MODULE_NAME.test(path) || BESIDE_PACKAGES.test(path) || isFile(path)) return watch(path);
    const folder = dirname(path);
    if (folder + LISTINGS.modules in current) return false;
    if (realPathOf(folder) !== resolve(folder)) return watch(path);
    stamp(folder + LISTINGS.modules);
    return isFile(path) && watch(path);
  }
  const asked = {
    fileExists: (path: string) => (isUnwatched(path) ? serverFS.useOS : exists(path)),
    directoryExists: (path: string) => (isUnwatched(path) ? serverFS.useOS : stamp(path) === FOLDER),
  };
  const api = startServer({
    tsserverPath: compilerPath(),
    cwd: process.cwd(),
    fs: {
      ...(knownPaths ? { fileExists: serverFS.useOS, directoryExists: serverFS.useOS } : asked),
      readFile: serverFS.useOS,
      realpath: serverFS.useOS,
      getAccessibleEntries(folder) {
        if (listings) listings[folder + LISTINGS.declarations] = stampOf(folder + LISTINGS.declarations);
        else stamp(folder + LISTINGS.modules);
        return serverFS.useOS;
      },
      stat: serverFS.useOS,
      writeFile: serverFS.noop,
      removeFile: serverFS.noop,
      ...zippedFiles(asked),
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
    listings = {};
    try {
      return { value: work(), stamps: listings };
    } finally {
      listings = undefined;
    }
  }

  return { api, stamps, watch, apart, walking, conditions, projects: new Map() };
}

/** The server keeps nearly all that it allocates, so collecting less often saves a quarter of its time. */
function startServer(options: APIOptions): API {
  if (process.env.GOGC !== undefined) return new API(options);
  process.env.GOGC = "400";
  try {
    return new API(options);
  } finally {
    delete process.env.GOGC;
  }
}
