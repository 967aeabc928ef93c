import { lstatSync, readFileSync } from "node:fs";
import { builtinModules } from "node:module";
import { type FileSystemCallbacks, serverFS } from "typescript/fs";
import { API, type APIOptions } from "typescript/sync";
import { ABSENT, FOLDER, LISTINGS, NAMESAKES, PLACE, realPathOf, type Stamps } from "../../cache/stamps.ts";
import type { Stamped } from "../../cache/store.ts";
import { isFile, isInstalled } from "../../project/files.ts";
import { compilerPath, type Looks, OWN_NODE_TYPES, zippedFiles } from "./compiler-path.ts";
import type { Project } from "./tsconfig.ts";

/** The checker is a bundle of its own, so whatever keeps state in the command's is handed to it. */
export interface Surroundings {
  stampOf(key: string, earlier?: string): string;
  conditions: string[];
}

/** TypeScript's native server, and stamps of where it has looked, whether it found anything or not. */
export interface Compiler {
  api: API;
  /** Those of the work in hand. */
  readonly stamps: Stamps;
  /** Whether a file is there. From now on, the work in hand depends on it. */
  watch(path: string): boolean;
  /** Gathers the stamps of `work` in these, and in no others. */
  apart<Value>(work: () => Value, stamps?: Stamps): Stamped<Value>;
  /** Keeps the installed packages out of the compiler's sight, and gives the names of those that it looked for. */
  withoutPackages<Value>(work: () => Value): { value: Value; hidden: Set<string> };
  /** Its stamps are of the declarations in each folder that `include` leads to. */
  parseConfig(file: string): Stamped<ReturnType<API["parseConfigFile"]>>;
  conditions: string[];
  /** The tsconfigs read so far. */
  projects: Map<string, Project>;
  close(): void;
}

/** The compiler's own libraries and Node's types. */
const PLATFORM_TYPES =
  /\/@typescript\/typescript-[^/]+\/lib\/|\/node_modules\/(@types\/node|undici-types)\/(?!package\.json$)/;

/** Node's types import "fs" and the like, and the compiler searches for a hundred packages of those names. */
const NAMESAKE = new RegExp(`^(.*/node_modules(?:/@types)?)/(${builtinModules.join("|")})$`);

const PACKAGE = /^.*\/node_modules\/((?:@[^/]+\/)?[^@/]+)(?=\/|$)/;
const HOLDS_PACKAGES = /\/node_modules(\/@[^/]+)?$/;

export const isPlatformFile = (path: string): boolean => PLATFORM_TYPES.test(path);

export const isProjectSource = (path: string): boolean =>
  !isInstalled(path) && !isPlatformFile(path) && !/\.d\.[cm]?ts$/.test(path);

/** A project may patch its own copy of Node's types. A package.json stands for the rest, which spares 160 stats a call. */
export const isFixedFile = (path: string): boolean =>
  isPlatformFile(path) && (!path.includes("/@types/node/") || path.startsWith(OWN_NODE_TYPES));

export function startCompiler({ stampOf, conditions }: Surroundings): Compiler {
  const taken: Stamps = {};
  let current: Stamps = {};
  let hidden: Set<string> | undefined;
  let listings: Stamps | undefined;
  let configServer: API | undefined;

  function stamp(path: string): string {
    taken[path] ??= stampOf(path);
    current[path] = taken[path];
    return taken[path];
  }
  const watch = (path: string) => ![ABSENT, FOLDER].includes(stamp(path));

  /** The compiler asks about a folder before any file in it, so one stamp of its names stands for thousands of questions. */
  function enter(folder: string): boolean | typeof serverFS.useOS {
    if (listings) return stamp(folder) === FOLDER;
    // A namesake matters once it is installed, as for "domain/user". One stamp stands for all that aren't.
    const [, modules, namesake = ""] = NAMESAKE.exec(folder) ?? [];
    if (modules !== undefined) stamp(modules + NAMESAKES);
    if (modules !== undefined && !lstatSync(`${modules}/${namesake.split("/")[0]}`, { throwIfNoEntry: false }))
      return false;
    const [home, name = ""] = PACKAGE.exec(folder) ?? [];
    // A workspace's package is a link that leads out of node_modules, and its files are the project's.
    if (hidden && home && stamp(home + PLACE) !== ABSENT && isInstalled(realPathOf(home) ?? "")) {
      hidden.add(name.replace(/^@types\/(.+)__/, "@$1/").replace(/^@types\//, ""));
      return false;
    }
    if (isPlatformFile(`${folder}/`) && folder !== home) return serverFS.useOS;
    if (HOLDS_PACKAGES.test(folder)) return stamp(folder) === FOLDER;
    if (stamp(folder + (home ? LISTINGS.modules : LISTINGS.sources)) === ABSENT) return false;
    if (!home || isFile(`${folder}/package.json`)) stamp(`${folder}/package.json`);
    return serverFS.useOS;
  }

  function start(looks: Looks): API {
    const fs: FileSystemCallbacks = {
      ...looks,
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
      ...zippedFiles(looks),
    };
    return startServer({ tsserverPath: compilerPath(), cwd: process.cwd(), fs });
  }
  const api = start({ fileExists: serverFS.useOS, directoryExists: enter });

  return {
    api,
    get stamps() {
      return current;
    },
    watch,
    apart(work, stamps = {}) {
      const outer = current;
      current = stamps;
      try {
        return { value: work(), stamps };
      } finally {
        current = outer;
      }
    },
    withoutPackages(work) {
      hidden = new Set();
      try {
        return { value: work(), hidden };
      } finally {
        hidden = undefined;
      }
    },
    parseConfig(file) {
      // Only a server that asks about each file shows which ones a tsconfig extends.
      const extendsOthers = !isFile(file) || /"extends"|\0/.test(readFileSync(file, "latin1"));
      if (extendsOthers)
        configServer ??= start({ fileExists: watch, directoryExists: (path) => stamp(path) === FOLDER });
      listings = {};
      try {
        return { value: ((extendsOthers && configServer) || api).parseConfigFile(file), stamps: listings };
      } finally {
        listings = undefined;
      }
    },
    conditions,
    projects: new Map(),
    close() {
      api.close();
      configServer?.close();
    },
  };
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
