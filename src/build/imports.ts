import { parse } from "es-module-lexer";
import { META } from "./compile.ts";

/* The places in compiled code that name another file. The compilers print one statement a line, indented by its depth. */

export interface Import {
  /** A `path` is no import, but a file's name beside `__dirname` or `import.meta`, as a worker is given. */
  how: "import" | "require" | "path";
  specifier: string;
  /** Whether it runs only on demand, and whether its failure is caught. */
  isLazy: boolean;
  isGuarded: boolean;
  /** Whether it says `with { type: "json" }` or the like. */
  hasAttributes: boolean;
}

export interface Rewriter {
  /** What to write in the specifier's place. */
  rewrite(one: Import): string;
  /** Hears of an import that code works out, with a pattern if that is a template. */
  onComputed(how: "import" | "require", pattern: string | undefined): void;
}

/** tsx gives compiled CommonJS as if it had stayed ESM. */
const AS_UNDER_TSX =
  '.then((m) => m.default && typeof m.default === "object" && "__esModule" in m.default ? m.default : m)';
const OWN_PLACE = new RegExp(`^.*\\b(__dirname\\d*|(import\\.meta|${META})\\.(url|dirname))\\b.*$`, "gm");

export function withImports(code: string, { rewrite, onComputed }: Rewriter): string {
  const edits = new Map<number, { end: number; text: string }>();
  for (const one of parse(asImports(code))[0]) {
    if (one.type === "import-meta") continue;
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
      hasAttributes: one.attributesStart >= 0 && how === "import",
    });
    // Only for a call are the quotes within the range.
    const [start, end] = isCall ? [one.start, one.end] : [one.start - 1, one.end + 1];
    edits.set(start, { end, text: JSON.stringify(specifier) });
  }
  for (const line of code.matchAll(OWN_PLACE))
    for (const { 0: literal, 1: specifier = "", index } of line[0].matchAll(/"([^"\\]+\.[cm]?[jt]sx?)"/g)) {
      const start = line.index + index;
      if (edits.has(start)) continue;
      const text = rewrite({ how: "path", specifier, isLazy: true, isGuarded: true, hasAttributes: false });
      edits.set(start, { end: start + literal.length, text: JSON.stringify(text) });
    }
  const lastFirst = [...edits].sort(([a], [b]) => b - a);
  return lastFirst.reduce((text, [start, edit]) => text.slice(0, start) + edit.text + text.slice(edit.end), code);
}

/** The lexer tells code from strings and comments, but knows only `import(`. So each `require(` is shown to it as one. */
function asImports(code: string): string {
  const made = [...code.matchAll(/\b(\w+) = [^=;]*\bcreateRequire\b/g)].map(([, name]) => name as string);
  const names = ["require", ...made.filter((name) => name.length >= "import".length)].join("|");
  const calls = new RegExp(
    `(?<![\\w$.]|function )((${names})(\\.resolve)?|createRequire\\(import\\.meta\\.url\\))(?=\\()`,
    "g",
  );
  return code.replace(calls, (call) => "import".padEnd(call.length));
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
