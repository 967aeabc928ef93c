import { builtinModules } from "node:module";
import { serverFS } from "typescript/fs";
import { API } from "typescript/sync";
import { ABSENT, FOLDER, type Stamps, stampOf } from "../cache/stamps.ts";
import { compilerPath } from "./compiler-path.ts";

/** TypeScript's native server, and a stamp for every path that it has looked at, found or not. */
export interface Compiler {
  api: API;
  stamps: Stamps;
  /** Whether a file is there. From now on, answers depend on it. */
  watch(path: string): boolean;
}

/** The compiler's own libraries and Node's types. Their package.json stands for them, which spares 160 stats a call. */
const PLATFORM_TYPES =
  /\/@typescript\/typescript-[^/]+\/lib\/|\/node_modules\/(@types\/node|undici-types)\/(?!package\.json$)/;

/** Node's types import "fs" and the like, and the compiler searches for packages of those names, which can never win. */
const SHADOWED_PACKAGE = new RegExp(`/node_modules/(@types/)?(${builtinModules.join("|")})(\\.[a-z.]+)?$`);

export const isPlatformFile = (path: string): boolean => PLATFORM_TYPES.test(path);

export function startCompiler(): Compiler {
  const stamps: Stamps = {};
  const stamp = (path: string) => {
    stamps[path] ??= stampOf(path);
    return stamps[path];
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
      getAccessibleEntries: serverFS.useOS,
      stat: serverFS.useOS,
      writeFile: serverFS.noop,
      removeFile: serverFS.noop,
    },
  });
  return { api, stamps, watch };
}
