import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, extname } from "node:path";
import { parse } from "es-module-lexer";
import type { Configs } from "../load/hooks/configs.ts";
import { withPlainStarImports } from "../load/hooks/star-imports.ts";
import { esbuildPath, tsconfigFor } from "../load/hooks/tsx.ts";
import type { Module } from "../model/catalog.ts";
import { LoadError } from "../model/errors.ts";
import { wordFor } from "../project/built.ts";

/* One file to JavaScript, as tsx would compile it, but with no path of this machine in it and for every Node that callfn supports. */

type Format = Module["format"];
type Failure = { errors?: { text: string; location?: { line: number; column: number } }[] };

const INLINE_MAP = /\/\/# sourceMappingURL=data:application\/json;base64,(\S+)\s*$/;
const LOADERS: Record<string, string> = {
  ".ts": "ts",
  ".mts": "ts",
  ".cts": "ts",
  ".tsx": "tsx",
  ".jsx": "jsx",
  ".json": "json",
};

/** `import.meta` for CommonJS. The function lets the file declare a `__dirname` of its own. */
export const META = "import_meta_of_file";
const WITH_META = {
  define: { "import.meta": META },
  banner: `const ${META} = { url: require("node:url").pathToFileURL(__filename).href, filename: __filename, dirname: __dirname }; (() => {`,
  footer: "})();",
};

export function compile(file: string, format: Format, configs: Configs): { code: string; map: string } {
  const source = readFileSync(file, "utf8");
  const config = configs.configOf(file);
  const loader = LOADERS[extname(file)] ?? "js";
  // JavaScript that is in its own format is only printed afresh.
  const isConverted = loader !== "js" || (format === "commonjs" && hasModuleSyntax(source));
  const needsMeta =
    format === "commonjs" && isConverted && /\bimport\.meta\b|\b(const|let) __(dir|file)name\b/.test(source);
  const plain = transform(file, source, {
    loader,
    format: format === "module" ? "esm" : "cjs",
    platform: "node",
    target: "node20.19",
    supported: { "import-assertions": false },
    sourcemap: "inline",
    sourcesContent: false,
    ...(isConverted && { keepNames: true, tsconfigRaw: tsconfigFor(file, config) }),
    ...(needsMeta && WITH_META),
  });
  const { code: full } = configs.withMetadata(file, format, plain);
  const [comment = "", encoded = ""] = INLINE_MAP.exec(full) ?? [];
  const { mappings, names } = JSON.parse(Buffer.from(encoded, "base64").toString() || "{}");
  const code = full.slice(0, full.length - comment.length);
  const lacksInterop = format === "commonjs" && config.options.lacksInterop && /\.c?tsx?$/.test(file);
  return {
    code: lacksInterop ? withPlainStarImports(code) : code,
    map: JSON.stringify({ version: 3, sources: [basename(file)], names, mappings: mappings ?? "" }),
  };
}

function hasModuleSyntax(source: string): boolean {
  try {
    return parse(source)[3];
  } catch {
    // esbuild will say what is wrong.
    return true;
  }
}

function transform(file: string, source: string, options: object): string {
  const esbuild = createRequire(import.meta.url)(esbuildPath());
  try {
    // A map of the file's own would lead to sources that the build doesn't know.
    return esbuild.transformSync(source.replace(/^\/\/# sourceMappingURL=.*$/gm, ""), options).code;
  } catch (error) {
    const [first] = (error as Failure).errors ?? [];
    if (!first?.location) throw error;
    throw new LoadError(
      `syntax error in ${wordFor(file)}:${first.location.line}:${first.location.column + 1}: ${first.text}`,
    );
  }
}
