import { createRequire } from "node:module";
import { commonJs } from "../model/node-internals.ts";

/**
 * The code that tsx made of a self-contained module and its imports, ready to run without tsx. `record.ts` decides
 * what is self-contained. Each file runs under its own name, so `import.meta` and stack traces are as they were.
 */
export interface Replay {
  format: "module" | "commonjs";
  /** ESM files come after all that they import. The entry is last. */
  files: { path: string; code: string; requires: Record<string, string> }[];
  spawns: boolean;
}

export function runReplay(replay: Replay): unknown {
  process.setSourceMapsEnabled(true);
  return replay.format === "module" ? runModules(replay) : runCommonJs(replay);
}

/** This is how `require` runs ESM. Node keeps each module under its URL, where the later ones' imports find it. */
function runModules({ files }: Replay): unknown {
  let exports: unknown;
  for (const { path, code } of files) {
    const module = new commonJs(path);
    module.filename = path;
    module._compile(code, path, "module");
    exports = module.exports;
  }
  return exports;
}

function runCommonJs({ files }: Replay): unknown {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const { _resolveFilename: resolve, _extensions: extensions } = commonJs;
  const loadJavaScript = extensions[".js"];
  commonJs._resolveFilename = function (request, parent, ...rest) {
    const requires = parent && byPath.get(parent.filename)?.requires;
    return requires && Object.hasOwn(requires, request)
      ? (requires[request] as string)
      : resolve.call(this, request, parent, ...rest);
  };
  // Node gives every extension that it doesn't know to this handler.
  extensions[".js"] = (module, filename) => {
    const file = byPath.get(filename);
    if (file) module._compile(file.code, filename, "commonjs");
    else loadJavaScript?.(module, filename);
  };
  return createRequire(import.meta.url)(files.at(-1)?.path as string);
}
