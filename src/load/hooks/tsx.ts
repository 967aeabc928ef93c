import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { join, parse } from "node:path";
import { pathToFileURL } from "node:url";
import { cacheFolder } from "../../cache/store.ts";
import { commonJs } from "../../model/node-internals.ts";
import type { FileConfig } from "./configs.ts";

/*
 * tsx compiles and resolves, but is never left registered: it knows one tsconfig, and would be asked about every import.
 * Its hooks are taken from it instead, once for each set of options, and called when the memo has no answer.
 */

export type RequireHooks = { resolve: typeof commonJs._resolveFilename; load: (typeof commonJs._extensions)[string] };

export interface Resolved {
  url: string;
  format?: string | null;
  shortCircuit?: boolean;
}
export interface Loaded {
  format?: string | null;
  source?: string | ArrayBuffer | Uint8Array | null;
  shortCircuit?: boolean;
}
export interface HookContext {
  conditions: string[];
  parentURL?: string;
  format?: string | null;
  importAttributes?: { type?: string };
}

/** In-thread hooks answer at once, and those in Node's hooks thread with promises. */
export type Maybe<Value> = Value | Promise<Value>;
type Hook<Result> = (text: string, context: HookContext, next: Next<Result>) => Maybe<Result>;
export type Next<Result> = (text: string, context: HookContext) => Maybe<Result>;
export type ImportHooks = { resolve: Hook<Resolved>; load: Hook<Loaded> };

/** Gives tsx's hooks for a file under its options, or with neither for resolving. */
export type HooksFor<Hooks> = (file?: string, config?: FileConfig) => Hooks;

const require = createRequire(import.meta.url);

/** callfn's and tsx's own files are left to Node, or loading them would need them. */
export const isOwnFile = (path: string): boolean =>
  path.startsWith(import.meta.dirname) || /[\\/]node_modules[\\/](tsx|esbuild)[\\/]/.test(path);

/** `next` are the hooks that were there before callfn's, which tsx falls back on. */
export function tsxForRequire(next: RequireHooks): HooksFor<RequireHooks> {
  return perConfig((tsconfig) => {
    const { _resolveFilename, _extensions } = commonJs;
    const extensions = Object.getOwnPropertyDescriptors(_extensions);
    const { register } = loadRequireApi();
    commonJs._resolveFilename = next.resolve;
    _extensions[".js"] = next.load;
    try {
      withVariable("TSX_TSCONFIG_PATH", tsconfig, register);
      return { resolve: commonJs._resolveFilename, load: _extensions[".js"] as RequireHooks["load"] };
    } finally {
      commonJs._resolveFilename = _resolveFilename;
      Object.defineProperties(_extensions, extensions);
    }
  });
}

/** esbuild's thread takes about as long to start as this many files take in a process each. */
const FEW_FILES = 4;

type Esbuild = { transformSync(...args: unknown[]): unknown };

export const esbuildPath = (): string => createRequire(require.resolve("tsx/cjs/api")).resolve("esbuild");

let requireApi: typeof import("tsx/cjs/api") | undefined;

/** An edit leaves few files to compile, so tsx gets an esbuild that starts its thread only for more. */
function loadRequireApi() {
  if (requireApi) return requireApi;
  const path = esbuildPath();
  // esbuild chooses as it loads. Neither copy stays in the cache, where the script may look for its own.
  const withCopy = <Result>(threads: string | undefined, use: (copy: NodeJS.Module) => Result): Result => {
    const before = require.cache[path];
    delete require.cache[path];
    try {
      withVariable("ESBUILD_WORKER_THREADS", threads, () => require(path));
      return use(require.cache[path] as unknown as NodeJS.Module);
    } finally {
      if (before) require.cache[path] = before;
      else delete require.cache[path];
    }
  };
  requireApi = withCopy("0", (copy) => {
    const first = copy.exports as Esbuild;
    let current = first;
    let files = 0;
    const transformSync: Esbuild["transformSync"] = (...args) => {
      if (files++ === FEW_FILES) current = withCopy(undefined, ({ exports }) => exports);
      return current.transformSync(...args);
    };
    copy.exports = { ...first, transformSync };
    return require("tsx/cjs/api") as typeof import("tsx/cjs/api");
  });
  return requireApi;
}

export function tsxForImport(startRequire: () => void): HooksFor<ImportHooks> {
  return perConfig((tsconfig) => {
    // tsx leaves CommonJS to the require hooks only once it has registered its own.
    startRequire();
    const { _resolveFilename, registerHooks } = commonJs;
    // On seeing a TypeScript preload there, tsx would register in another thread.
    const { register } = withVariable("NODE_OPTIONS", "", () => require("tsx/esm/api") as typeof import("tsx/esm/api"));
    let hooks: ImportHooks | undefined;
    Object.assign(Module, {
      registerHooks(given: ImportHooks) {
        hooks = given;
      },
    });
    try {
      register({ tsconfig: tsconfig ?? false });
      return hooks as ImportHooks;
    } finally {
      Object.assign(Module, { _resolveFilename, registerHooks });
    }
  });
}

/** In Node's hooks thread, each copy of tsx's entry has hooks of its own. */
export function tsxInHooksThread(): HooksFor<Promise<ImportHooks>> {
  let copies = 0;
  return perConfig(async (tsconfig) => {
    const tsx = await import(`${pathToFileURL(require.resolve("tsx/esm")).href}?${++copies}`);
    await tsx.initialize({ tsconfig: tsconfig ?? false });
    return tsx as ImportHooks;
  });
}

/** The flags that give another process or thread what the `tsx` command would. */
export function tsxFlags(tsconfig: string | undefined): string[] {
  const tsx = pathToFileURL(require.resolve("tsx")).href;
  if (tsconfig === undefined) return ["--import", tsx];
  // tsx takes a tsconfig only from this variable, which is set just while it starts. One that the script has set wins.
  const code = `const { env } = process, isSet = "TSX_TSCONFIG_PATH" in env;
    env.TSX_TSCONFIG_PATH ??= ${JSON.stringify(tsconfig)};
    await import(${JSON.stringify(tsx)});
    if (!isSet) delete env.TSX_TSCONFIG_PATH;`;
  return ["--import", `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`];
}

function perConfig<Hooks>(start: (tsconfig: string | undefined) => Hooks): HooksFor<Hooks> {
  const started = new Map<string, Hooks>();
  return (file = import.meta.filename, config = undefined) => {
    const text = JSON.stringify(tsconfigFor(file, config));
    if (!started.has(text)) started.set(text, withFile(text, config?.tsconfig, start));
    return started.get(text) as Hooks;
  };
}

/** tsx ignores a tsconfig for files outside its `include`, where no pattern reaches into a hidden folder. */
export function tsconfigFor(file: string, config: FileConfig | undefined) {
  const {
    paths,
    jsx,
    strict,
    emitDecoratorMetadata,
    lacksInterop,
    useDefineForClassFields = true,
    ...same
  } = config?.options ?? {};
  // With "preserve", a bundler compiles the JSX, and today's use the automatic runtime unless a factory is named.
  const preserved = same.jsxFactory === undefined ? "react-jsx" : "react";
  const root = (config && /^.*[\\/]\.[^\\/]*(?=[\\/])/.exec(file)?.[0]) || parse(file).root;
  return {
    compilerOptions: {
      ...same,
      jsx: jsx === "preserve" ? preserved : (jsx ?? "react"),
      alwaysStrict: strict,
      useDefineForClassFields,
      allowJs: true,
    },
    include: [join(root, "**", "*"), join(root, "**", ".*")],
  };
}

/** tsx reads its options only from a file. With nowhere to write one, it gets the project's own. */
function withFile<Result>(
  text: string,
  fallback: string | undefined,
  use: (path: string | undefined) => Result,
): Result {
  const { tmpdir } = process.getBuiltinModule("node:os");
  for (const parent of [tmpdir(), cacheFolder() ?? tmpdir()]) {
    let folder: string | undefined;
    const remove = () => folder && rmSync(folder, { recursive: true, force: true });
    try {
      folder = mkdtempSync(join(parent, "callfn-"));
      writeFileSync(join(folder, "tsconfig.json"), text);
    } catch {
      remove();
      continue;
    }
    let result: Result | undefined;
    try {
      result = use(join(folder, "tsconfig.json"));
      return result;
    } finally {
      if (result instanceof Promise) result.then(remove, remove);
      else remove();
    }
  }
  return use(fallback);
}

function withVariable<Result>(name: string, value: string | undefined, use: () => Result): Result {
  const before = process.env[name];
  if (value !== undefined) process.env[name] = value;
  try {
    return use();
  } finally {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
  }
}
