import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, toNamespacedPath } from "node:path";
import { version } from "typescript";
import { type FileSystemCallbacks, serverFS } from "typescript/fs";
import { statOf } from "../../cache/stamps.ts";
import { LoadError } from "../../model/errors.ts";
import { quietly } from "../../model/values.ts";

/** The build copies Node's types beside the bundle, where Yarn's Plug'n'Play would refuse to resolve them. */
const COPIED = join(import.meta.dirname, "node_modules").replaceAll("\\", "/");

export const OWN_NODE_TYPES = existsSync(COPIED)
  ? `${COPIED}/@types/node`
  : dirname(createRequire(import.meta.url).resolve("@types/node/package.json")).replaceAll("\\", "/");

type Look = (path: string) => boolean | typeof serverFS.useOS;
export type Looks = { fileExists: Look | typeof serverFS.useOS; directoryExists: Look };

/** Under Plug'n'Play packages lie in zip files, callfn too, which this process can read and the server can't. */
export function zippedFiles(others: Looks): Partial<FileSystemCallbacks> {
  if (!process.versions.pnp) return {};
  const isZipped = (path: string) => path.includes(".zip/node_modules");
  const { fileExists } = others;
  const isUsualFile: Look = (path) => (typeof fileExists === "function" ? fileExists(path) : fileExists);
  return {
    fileExists: (path) => (isZipped(path) ? statOf(path)?.isFile() === true : isUsualFile(path)),
    directoryExists: (path) => (isZipped(path) ? statOf(path)?.isDirectory() === true : others.directoryExists(path)),
    readFile: (path) => (isZipped(path) && statOf(path)?.isFile() ? readFileSync(path, "utf8") : serverFS.useOS),
  };
}

/**
 * TypeScript's native server. callfn depends on the package for each platform and not on `typescript`, which would
 * give the project a `tsc` and fall under its overrides.
 */
export function compilerPath(): string {
  const name = `@typescript/typescript-${process.platform}-${process.arch}`;
  const manifest = quietly(() => createRequire(import.meta.url).resolve(`${name}/package.json`));
  // Another version is the project's own, and the bundled client can't talk to it.
  if (manifest === undefined || JSON.parse(readFileSync(manifest, "utf8")).version !== version) {
    throw new LoadError(
      `callfn reads types with ${name} ${version}, which is not installed. ` +
        "Install callfn again on this machine, without leaving out optional dependencies",
    );
  }
  return toNamespacedPath(join(dirname(manifest), "lib", process.platform === "win32" ? "tsc.exe" : "tsc"));
}
