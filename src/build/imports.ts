import { extname } from "node:path";
import { parse } from "es-module-lexer";
import { pathsBeside } from "./beside.ts";

/* The places in compiled code that name another file. The compilers print one statement a line, indented by its depth. */

export interface Import {
  how: "import" | "require";
  specifier: string;
  /** Whether it runs only on demand, and whether its failure is caught. */
  isLazy: boolean;
  isGuarded: boolean;
}

interface Rewriter {
  /** What to write in the specifier's place. */
  rewrite(one: Import): string;
  /** Hears of an import that code works out, with a pattern if that is a template. */
  onComputed(how: "import" | "require", pattern: string | undefined): void;
  /** Hears of a path beside the file, and gives the extension to write in place of its own, if it needs another. */
  onPath(path: string): string | undefined;
}

/** tsx gives compiled CommonJS as if it had stayed ESM. */
const AS_UNDER_TSX =
  '.then((m) => m.default && typeof m.default === "object" && "__esModule" in m.default ? m.default : m)';
/** JSON is compiled, so that it has named exports as under tsx. */
const AS_JSON = /^,?\s+(with|\{\s+with:) \{\s+["']?type["']?: ["']json["']\s+\}(\s+\}(?=\s*\)))?/;

export function withImports(code: string, { rewrite, onComputed, onPath }: Rewriter): string {
  const edits = new Map<number, { end: number; text: string }>();
  for (const one of importsOf(code)) {
    const isCall = one.type === "dynamic";
    const how = code.startsWith("import", one.importStart) || !isCall ? "import" : "require";
    if (isCall && how === "import") edits.set(one.importEnd, { end: one.importEnd, text: AS_UNDER_TSX });
    if (one.specifier === undefined || (isCall && one.glob)) {
      onComputed(how, one.specifier);
      continue;
    }
    const blocks = blocksAround(code, one.importStart);
    const specifier = rewrite({
      how,
      specifier: one.specifier,
      isLazy: isCall && (how === "import" || blocks.length > 0),
      isGuarded: blocks.includes("try {") || code.startsWith(".catch(", one.importEnd),
    });
    // Only for a call are the quotes within the range.
    const [start, end] = isCall ? [one.start, one.end] : [one.start - 1, one.end + 1];
    const attributes = /\.mjs($|\?)/.test(specifier) && AS_JSON.exec(code.slice(end, end + 200))?.[0];
    // The lines stay, for the source map.
    const blank = (attributes || "").replace(/./g, " ");
    edits.set(start, { end: end + blank.length, text: JSON.stringify(specifier) + blank });
  }
  const taken = [...edits];
  for (const { path, end } of pathsBeside(code)) {
    const extension = !taken.some(([start, edit]) => start < end && end < edit.end) && onPath(path);
    if (extension) edits.set(end - extname(path).length, { end, text: extension });
  }
  const lastFirst = [...edits].sort(([a], [b]) => b - a);
  return lastFirst.reduce((text, [start, edit]) => text.slice(0, start) + edit.text + text.slice(edit.end), code);
}

/** The lexer tells code from strings and comments, but knows only `import(`. So each `require(` is shown to it as one. */
function importsOf(code: string) {
  const made = [...code.matchAll(/\b(\w+) = [^=;]*\bcreateRequire\b/g)].map(([, name]) => name as string);
  const names = ["require", ...made].join("|");
  const calls = new RegExp(
    `(?<![\\w$.]|function )((${names})(\\.resolve)?|createRequire\\(import\\.meta\\.url\\))(?=\\()`,
    "g",
  );
  // A name that is shorter than "import" moves all that follows it.
  const grown: number[] = [];
  const shown = code.replace(calls, (call, _callee, _name, _resolve, index: number) => {
    for (let length = call.length; length < "import".length; length++) grown.push(index + grown.length);
    return "import".padEnd(call.length);
  });
  const inCode = (position: number) => position - grown.filter((at) => at < position).length;
  return parse(shown)[0].flatMap((one) => {
    if (one.type === "import-meta") return [];
    const [start, end] = [inCode(one.start), inCode(one.end)];
    return { ...one, start, end, importStart: inCode(one.importStart), importEnd: inCode(one.importEnd) };
  });
}

/** The lines that open the blocks around a position, innermost first. */
function blocksAround(code: string, position: number): string[] {
  const blocks: string[] = [];
  let depth = Number.POSITIVE_INFINITY;
  for (let end = position; end > 0 && depth > 0; ) {
    const start = code.lastIndexOf("\n", end - 1) + 1;
    const line = code.slice(start, end);
    const indent = line.length - line.trimStart().length;
    if (indent < depth && end !== position && line !== "") blocks.push(line.trim());
    if (line !== "" || end === position) depth = Math.min(depth, indent);
    end = start - 1;
  }
  return blocks;
}
