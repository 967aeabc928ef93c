import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, toNamespacedPath } from "node:path";
import { version } from "typescript";
import { LoadError } from "../../model/errors.ts";

/**
 * TypeScript's native server. callfn depends on the package for each platform and not on `typescript`, which would
 * give the project a `tsc` and fall under its overrides.
 */
export function compilerPath(): string {
  const name = `@typescript/typescript-${process.platform}-${process.arch}`;
  const manifest = manifestOf(name);
  // Another version is the project's own, and the bundled client can't talk to it.
  if (manifest === undefined || JSON.parse(readFileSync(manifest, "utf8")).version !== version) {
    throw new LoadError(
      `callfn reads types with ${name} ${version}, which is not installed. ` +
        "Install callfn again on this machine, without leaving out optional dependencies",
    );
  }
  return toNamespacedPath(join(dirname(manifest), "lib", process.platform === "win32" ? "tsc.exe" : "tsc"));
}

function manifestOf(name: string): string | undefined {
  try {
    return createRequire(import.meta.url).resolve(`${name}/package.json`);
  } catch {
    return undefined;
  }
}
