import { createRequire, syncBuiltinESMExports } from "node:module";
import { fileURLToPath } from "node:url";
import type { WorkerOptions } from "node:worker_threads";
import { routeChildren } from "../output/script-output.ts";
import { isInstalled } from "../project/files.ts";
import { isOwnFile, tsxFlags } from "./tsx.ts";

/** What a file may do that callfn must be ready for, and that costs too much to be ready for always. */
export type Use = "children" | "workers" | "import";

export function usesOf(code: string): Use[] | undefined {
  // JSDoc has many an import() that never runs.
  const imports = code.includes("import") && /^(?![ \t]*(?:\/\/|\/?\*(?!.*\*\/.*import))).*\bimport\s*\(/m.test(code);
  const uses: Use[] = [
    ...(/child_process|["'](node:)?cluster["']/.test(code) ? (["children"] as const) : []),
    ...(code.includes("worker_threads") ? (["workers"] as const) : []),
    ...(imports ? (["import"] as const) : []),
  ];
  return uses.length > 0 ? uses : undefined;
}

/** Gives a function that gets ready for each use, once. `hookImport` is for a Node whose import hooks need a thread. */
export function readying(hookImport: () => void): (uses: Use[] | undefined) => void {
  const actions = new Map<Use, () => void>([
    ["children", readyForChildren],
    ["workers", readyForWorkers],
    ["import", hookImport],
  ]);
  return (uses) => {
    for (const use of uses ?? []) {
      const action = actions.get(use);
      actions.delete(use);
      action?.();
    }
  };
}

/** `fork` passes these flags on, so a child can be TypeScript. */
function readyForChildren(): void {
  routeChildren();
  process.execArgv.push(...tsxFlags());
}

/** A worker takes the flags that Node was started with, which `process.execArgv` can't add to. */
function readyForWorkers(): void {
  const threads = createRequire(import.meta.url)("node:worker_threads") as typeof import("node:worker_threads");
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [file, options]: [string | URL, WorkerOptions?], newTarget) {
      const mayNeedTsx = !options?.execArgv && !options?.eval && mayLoadTypeScript(String(file));
      return Reflect.construct(Worker, [file, mayNeedTsx ? { ...options, execArgv: tsxFlags() } : options], newTarget);
    },
  });
  syncBuiltinESMExports();
}

/** The project's JavaScript may import its TypeScript. A package's worker is spared the start of tsx. */
function mayLoadTypeScript(file: string): boolean {
  const path = file.startsWith("file:") ? fileURLToPath(file) : file;
  return /\.([cm]?ts|[jt]sx)$/.test(path) || !(isInstalled(path) || isOwnFile(path));
}
