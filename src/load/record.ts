import { createRequire, isBuiltin } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { nodeHas } from "../model/node.ts";
import type { Replay } from "./replay.ts";

/** What was seen of one load through tsx. ESM files go by URL, and CommonJS files by path. */
export type Observation =
  | { kind: "resolved"; parent: string; specifier: string; url: string }
  | { kind: "module"; url: string; code: string }
  | { kind: "commonjs"; path: string; code: string };

/*
 * A load can be replayed only if nothing in it could ever ask the loader for more: it is the project's own files and
 * Node's built-ins, joined by static imports. A package may load TypeScript by a path that it works out, as
 * migration tools do. The tests below read text, so a word in a string may rule out a replay, which costs only time.
 */
const LOADS_CODE =
  /\bimport\s*\(|\b(eval|Function|getBuiltinModule|mainModule)\b|\bimport\.meta\b(?!\.(url|dirname|filename|main)\b)/;
const LOADING_BUILTINS = /^(node:)?(module|worker_threads|vm|repl|test|cluster)$/;
const STATIC_REQUIRE = /\brequire\((["'])([^"'\\]+)\1\)/g;
const MAIN_GUARD = /\brequire\.main\s*[!=]==?\s*module\b|\bmodule\s*[!=]==?\s*require\.main\b/g;

const withoutMap = (code: string) => code.replace(/\/\/# sourceMappingURL=.*\s*$/, "");

export async function toReplay(entry: Module, plan: LoadPlan, seen: Observation[]): Promise<Replay | undefined> {
  if (plan.topLevelAwait || !nodeHas("quietRequireOfEsm")) return undefined;
  const builtins: string[] = [];
  const files =
    entry.format === "module" ? await moduleFiles(entry, seen, builtins) : commonJsFiles(entry, seen, builtins);
  // The cache watches the files that the checker read, and no others.
  const isSelfContained =
    files?.every(({ path, code }) => plan.files.includes(path) && !LOADS_CODE.test(withoutMap(code))) &&
    !builtins.some((name) => LOADING_BUILTINS.test(name));
  if (!files || !isSelfContained) return undefined;
  return { format: entry.format, files, spawns: builtins.some((name) => name.endsWith("child_process")) };
}

function commonJsFiles(entry: Module, seen: Observation[], builtins: string[]): Replay["files"] | undefined {
  const codes = new Map(seen.flatMap((one) => (one.kind === "commonjs" ? [[one.path, one.code] as const] : [])));
  const paths = new Set([entry.path]);
  const files: Replay["files"] = [];
  for (const path of paths) {
    const code = codes.get(path);
    if (code === undefined) return undefined;
    const rest = withoutMap(code).replace(STATIC_REQUIRE, "").replace(MAIN_GUARD, "");
    if (/\brequire\b|\bmodule\b(?!\.exports)/.test(rest)) return undefined;
    const requires: Record<string, string> = {};
    for (const [, , specifier = ""] of code.matchAll(STATIC_REQUIRE)) {
      if (isBuiltin(specifier)) builtins.push(specifier);
      else {
        const target = tryResolve(specifier, path);
        if (target === undefined) return undefined;
        requires[specifier] = target;
        if (!target.endsWith(".json") || target.includes("node_modules")) paths.add(target);
      }
    }
    files.unshift({ path, code, requires });
  }
  return files;
}

function tryResolve(specifier: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

async function moduleFiles(
  entry: Module,
  seen: Observation[],
  builtins: string[],
): Promise<Replay["files"] | undefined> {
  const codes = new Map(seen.flatMap((one) => (one.kind === "module" ? [[one.url, one.code] as const] : [])));
  const targets = new Map(
    seen.flatMap((one) => (one.kind === "resolved" ? [[`${one.parent} ${one.specifier}`, one.url] as const] : [])),
  );
  if ([...codes.keys()].some((url) => url.includes("/node_modules/"))) return undefined;
  await init();
  const files: Replay["files"] = [];
  const states = new Map<string, "open" | "done">();

  /** Adds a file after its imports, which is the order in which ESM runs them. A cycle has no such order. */
  function add(url: string): boolean {
    if (states.has(url)) return states.get(url) === "done";
    const code = codes.get(url);
    if (code === undefined || !url.startsWith("file:") || /[?#]/.test(url)) return false;
    states.set(url, "open");
    const imports: StaticImport[] = [];
    for (const one of parse(code)[0]) {
      if (one.type === "import-meta") continue;
      if (one.type === "dynamic" || one.attributesStart >= 0 || one.phase) return false;
      const target = isBuiltin(one.specifier) ? one.specifier : targets.get(`${url} ${one.specifier}`);
      if (isBuiltin(one.specifier)) builtins.push(one.specifier);
      else if (target === undefined || !add(target)) return false;
      else imports.push({ ...one, target });
    }
    states.set(url, "done");
    files.push({ path: fileURLToPath(url), code: withResolvedImports(code, imports), requires: {} });
    return true;
  }
  return add(pathToFileURL(entry.path).href) ? files : undefined;
}

/** Where an import statement and its specifier stand, and the URL that the specifier means. */
interface StaticImport {
  importStart: number;
  importEnd: number;
  start: number;
  end: number;
  target: string;
}

/**
 * Node can't resolve "./x.js" to x.ts, so each import gets its URL. Imports are hoisted anyway: they move to the end
 * and leave blanks, so that every line and column, and with them the source map, stays true.
 */
function withResolvedImports(code: string, imports: StaticImport[]): string {
  let body = code;
  const moved = imports.map(({ importStart, importEnd, start, end, target }) => {
    body =
      body.slice(0, importStart) +
      code
        .slice(importStart, importEnd)
        .replace(/[^\r\n]/g, " ")
        .replace(" ", ";") +
      body.slice(importEnd);
    return `${code.slice(importStart, start - 1)}${JSON.stringify(target)}${code.slice(end + 1, importEnd)};`;
  });
  return `${body}\n${moved.join("")}`;
}
