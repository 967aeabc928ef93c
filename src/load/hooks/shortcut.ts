import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import type { Stamps } from "../../cache/stamps.ts";
import type { Stamped } from "../../cache/store.ts";
import type { LoadPlan, Module } from "../../model/catalog.ts";
import { nodeHas } from "../../model/node.ts";
import type { Answer } from "../cache/memo.ts";
import type { CompiledModule } from "./import-hooks.ts";
import type { Resolved } from "./tsx.ts";
import type { Use } from "./uses.ts";

/*
 * Import hooks take longer to start than a small script does, above all where they need a thread. So it runs without them
 * if it can never ask the loader for more: it is the project's own ESM and Node's built-ins, joined by static imports.
 * The test reads text, so a word in a string may rule a shortcut out, which costs only time.
 */
const LOADS_CODE =
  /\bimport\s*\(|\b(eval|Function|getBuiltinModule|mainModule)\b|\bimport\.meta\b(?!\.(url|dirname|filename|main)\b)/;
/** Run as `require` runs ESM, a module with an export of this name would give only that. */
const STANDS_FOR_ALL = /["']module\.exports["']/;
const LOADING_BUILTINS = /^(node:)?(module|worker_threads|vm|repl|test|cluster)$/;

/** Compiled files, each after all that it imports. Each runs under its own name, so stack traces are as they were. */
export type Shortcut = { path: string; code: string; uses?: Use[] }[];

/** `answers` are those of the import hooks' memo, once the entry has loaded. */
export async function makeShortcut(
  entry: Module,
  plan: LoadPlan,
  answers: Answer[],
): Promise<Stamped<Shortcut> | undefined> {
  if (plan.awaiting.length > 0 || !nodeHas("quietRequireOfEsm")) return undefined;
  await init();
  const stamps: Stamps = Object.assign({}, ...answers.map((answer) => answer.stamps));
  // A key starts with how the file was imported, which is the same throughout.
  const values = new Map(answers.map(({ key, value }) => [key.replace(/^import \S+ /, ""), value]));
  const files: Shortcut = [];
  const states = new Map<string, "open" | "done">();

  /** Adds a file after its imports, which is the order in which ESM runs them. A cycle has no such order. */
  function add(url: string): boolean {
    if (states.has(url)) return states.get(url) === "done";
    const compiled = values.get(url) as CompiledModule | undefined;
    const path = compiled && fileURLToPath(url);
    if (!path || !/\.m?[jt]sx?$/.test(path) || !answers.some(({ key }) => key === `import module ${url}`)) return false;
    const code = String(compiled.loaded?.source ?? readFileSync(path, "utf8"));
    if (LOADS_CODE.test(code.replace(/\/\/# sourceMappingURL=.*\s*$/, "")) || STANDS_FOR_ALL.test(code)) return false;
    states.set(url, "open");
    const imports: StaticImport[] = [];
    for (const one of parse(code)[0]) {
      if (one.type === "import-meta") continue;
      if (one.type === "dynamic" || one.attributesStart >= 0 || one.phase) return false;
      const { specifier } = one;
      const target = specifier.startsWith("node:") ? specifier : (values.get(`${path} ${specifier}`) as Resolved)?.url;
      if (!target || (isBuiltin(target) ? LOADING_BUILTINS.test(target) : !add(target))) return false;
      imports.push({ ...one, target });
    }
    states.set(url, "done");
    files.push({ path, code: withResolvedImports(code, imports), uses: compiled.uses });
    return true;
  }
  return add(pathToFileURL(entry.path).href) ? { value: files, stamps } : undefined;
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
