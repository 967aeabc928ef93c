import { createRequire, syncBuiltinESMExports } from "node:module";
import { fileURLToPath } from "node:url";
import type { WorkerOptions } from "node:worker_threads";
import { routeChildren } from "../../output/streams/script-output.ts";
import { isInstalled } from "../../project/files.ts";
import { stopDeferringSourceMaps } from "../cache/source-maps.ts";
import { isOwnFile, tsxFlags } from "./tsx.ts";

/** What a file may do that callfn must be ready for, and that costs too much to be ready for always. */
export type Use = "children" | "workers" | "import" | "source maps" | "writes";

/** Text that is made at run time may import too. Many packages evaluate some, but none to load the project's files. */
const EVALUATES = /\b(eval|Function)\(|["'](node:)?(repl|vm)["']/;

/** Asks Node for a map in other ways than by a stack, or takes away the function that makes stacks. */
const NEEDS_MAPS =
  /findSourceMap|getCallSites|delete [\w.]*\.prepareStackTrace|prepareStackTrace\s*=\s*(undefined|void|null)/;

/** May make a file, or have one made. */
const WRITES = /\b(writeFile|copyFile|cp|rename|symlink|unlink|rm|createWriteStream)(Sync)?\)?\(|child_process/;

/** Finds `word` outside a comment's line, since JSDoc has many an import() that never runs. Code may follow a comment's end. */
const inCode = (word: string) => new RegExp(String.raw`^(?![ \t]*(?:\/\/|(?=\/?\*)(?!.*\*\/.*${word}))).*${word}`, "m");

const IMPORT_CALL = inCode(String.raw`\bimport\s*\(`);
const MODULE_WORD = inCode(String.raw`\b(?:import|export)\b`);

/** As most of a package's files are. tsx would read and parse such a file, and then leave it as it is. */
export const isPlainCommonJs = (code: string, path: string): boolean => /\.c?js$/.test(path) && !MODULE_WORD.test(code);

export function usesOf(code: string, path: string): Use[] | undefined {
  const imports = code.includes("import") && IMPORT_CALL.test(code);
  const uses: Use[] = [
    ...(/child_process|["'](node:)?cluster["']/.test(code) ? (["children"] as const) : []),
    ...(code.includes("worker_threads") ? (["workers"] as const) : []),
    ...(imports || (!isInstalled(path) && EVALUATES.test(code)) ? (["import"] as const) : []),
    ...(NEEDS_MAPS.test(code) ? (["source maps"] as const) : []),
    ...(WRITES.test(code) ? (["writes"] as const) : []),
  ];
  return uses.length > 0 ? uses : undefined;
}

/** Gives a function that gets ready for each use, once. */
export function readying(tsconfig: string | undefined, hookImport: () => void): (uses: Use[] | undefined) => void {
  const actions = new Map<Use, () => void>([
    ["children", () => readyForChildren(tsconfig)],
    ["workers", () => readyForWorkers(tsconfig)],
    ["import", hookImport],
    ["source maps", stopDeferringSourceMaps],
  ]);
  return (uses) => {
    for (const use of uses ?? []) {
      const action = actions.get(use);
      actions.delete(use);
      action?.();
    }
  };
}

function readyForChildren(tsconfig: string | undefined): void {
  routeChildren();
  offerTsxFlags(tsconfig);
}

/** `fork` passes these flags on, as do scripts that give a worker flags of its own, so either can be TypeScript. */
function offerTsxFlags(tsconfig: string | undefined): void {
  const flags = tsxFlags(tsconfig);
  if (!flags.every((flag) => process.execArgv.includes(flag))) process.execArgv.push(...flags);
}

/** A worker takes the flags that Node was started with, which `process.execArgv` can't add to. */
function readyForWorkers(tsconfig: string | undefined): void {
  offerTsxFlags(tsconfig);
  const threads = createRequire(import.meta.url)("node:worker_threads") as typeof import("node:worker_threads");
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [file, options]: [string | URL, WorkerOptions?], newTarget) {
      // Any worker may load TypeScript, as a pool's does when it is given a task's file.
      const path = String(file).startsWith("file:") ? fileURLToPath(file) : String(file);
      const mayNeedTsx = !options?.execArgv && !options?.eval && !isOwnFile(path);
      return Reflect.construct(
        Worker,
        [file, mayNeedTsx ? { ...options, execArgv: tsxFlags(tsconfig) } : options],
        newTarget,
      );
    },
  });
  syncBuiltinESMExports();
}
