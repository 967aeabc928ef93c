import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { moduleResolve } from "import-meta-resolve";
import { UsageError } from "../model/errors.ts";
import { errorCode, messageOf } from "../model/values.ts";
import { nodeConditions } from "./node-options.ts";

/** The file that a package name means from a folder, to `import` or failing that to `require`. */
export function resolvePackage(name: string, folder: string): string | undefined {
  const from = pathToFileURL(resolve(folder, "callfn.js"));
  try {
    return fileURLToPath(moduleResolve(name, from, new Set(["node", "import", ...nodeConditions()])));
  } catch {
    // `require` also tries extensions and folders, and its error is the one worth showing.
  }
  try {
    return createRequire(from).resolve(name);
  } catch (error) {
    if (errorCode(error) === "ERR_PACKAGE_PATH_NOT_EXPORTED")
      throw new UsageError(`cannot use "${name}": ${messageOf(error)}`);
    return undefined;
  }
}
