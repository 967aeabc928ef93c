import { createRequire } from "node:module";
import { UsageError } from "../model/errors.ts";
import { errorCode, messageOf } from "../model/values.ts";

/** A package that only some uses of callfn need: the one that these files would get, or failing that one beside callfn. */
export function requirePeer<Exports>(name: string, files: string[], neededBy: string): Exports {
  for (const from of [...files, import.meta.filename]) {
    try {
      return createRequire(from)(name);
    } catch (error) {
      if (errorCode(error) !== "MODULE_NOT_FOUND")
        throw new UsageError(`${neededBy} needs the package ${name}, which failed to load: ${messageOf(error)}`);
    }
  }
  throw new UsageError(`${neededBy} needs the package ${name}. Install it with:\n\n    npm install -D ${name}`);
}
