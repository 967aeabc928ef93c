import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { type CompilingModule, commonJs } from "../../model/node-internals.ts";
import { errorCode } from "../../model/values.ts";
import { isInstalled } from "../../project/files.ts";
import { type CodeCache, sourceDigest } from "../cache/code-cache.ts";
import { lookedAt, manifestsFor } from "../cache/looked-at.ts";
import type { Lendable, Memo } from "../cache/memo.ts";
import type { Configs } from "./configs.ts";
import { fontPath, fontSource, REQUIRED_FONTS } from "./next-font.ts";
import { EMPTY_MODULE, hasStandIn, isMarker, standInFor } from "./stand-ins.ts";
import { withPlainStarImports } from "./star-imports.ts";
import { isOwnFile, type RequireHooks, tsxForRequire } from "./tsx.ts";
import { isPlainCommonJs, type Use, usesOf } from "./uses.ts";

/** What the hooks for `require` and for `import` both work from. */
export interface Hooking {
  memo: Memo;
  configs: Configs;
  getReady(uses: Use[] | undefined): void;
}

interface Compiled extends Lendable {
  /** Of the text to run, where the code cache keeps that. */
  digest?: string;
  /** The text to run, where it doesn't. None for a file that runs as it is. */
  code?: string;
  isAsWritten?: true;
  uses?: Use[];
  /** Whether an export named "module.exports" stands for the whole, as when Node requires ESM. */
  unwraps?: boolean;
}

/** In the memo, an import that tsx could not resolve. Node itself then fails in the same words. */
export const MISSING = null;

/** Any other failure, such as a package.json that doesn't parse, may be mended where no stamp would show it. */
export const isMissing = (error: unknown): boolean => /_NOT_(FOUND|EXPORTED|DEFINED)$/.test(String(errorCode(error)));

/** A package's files import the same few things, and there only the folder matters. */
export const importKey = (how: string, importer: string, specifier: string): string =>
  `${how} ${/\.[cm]?js$/.test(importer) && isInstalled(importer) ? dirname(importer) : importer} ${specifier}`;

/** Hooks `require` for good, since a function may load TypeScript at any time. Gives a function that starts tsx. */
export function hookRequire({ memo, configs, getReady }: Hooking, codeCache?: (path: string) => CodeCache): () => void {
  const next: RequireHooks = {
    resolve: commonJs._resolveFilename,
    load: commonJs._extensions[".js"] as RequireHooks["load"],
  };
  const tsx = tsxForRequire(next);

  commonJs._resolveFilename = (request, parent, ...rest) => {
    const importer = parent?.filename ?? "";
    if (isMarker(request)) return EMPTY_MODULE;
    const font = fontSource(request);
    if (font && !configs.hasAlias(request, importer)) return fontPath(font);
    if (request.startsWith("node:") || isOwnFile(importer) || isOwnFile(request))
      return next.resolve.call(commonJs, request, parent, ...rest);
    const { paths, conditions = "" } = (rest[1] ?? {}) as { paths?: unknown; conditions?: Iterable<string> };
    const isUsual = isAbsolute(importer) && !paths && !request.includes("?") && searchesAsUsual(request, parent);
    const added = addedExtensions();
    const key = importKey(`require${[...conditions, ...added].join()}`, importer, request);
    const known = isUsual ? memo.recallImport<string | typeof MISSING>(key, importer) : undefined;
    if (known !== undefined) return known ?? next.resolve.call(commonJs, request, parent, ...rest);

    const { names, stamps } = isAbsolute(importer)
      ? configs.meaningsOf(request, importer)
      : { names: [request], stamps: [] };
    const remember = (tried: string[], found: string | undefined) => {
      const looked = isUsual && memo.isOn ? lookedAt(tried, importer, found, added) : undefined;
      if (looked) memo.keep(key, found ?? MISSING, looked, stamps);
    };
    let failure: unknown;
    for (const [index, name] of names.entries()) {
      try {
        const found = isBuiltin(name) ? name : tsx().resolve(name, parent, ...rest);
        remember(names.slice(0, index + 1), found);
        return found;
      } catch (error) {
        if (name === request) failure = error;
      }
    }
    if (isMissing(failure)) remember(names, undefined);
    throw failure;
  };

  /** tsx hands the code that it made to a module to run. This one only takes it. */
  function compile(path: string): Compiled {
    const config = configs.configOf(path);
    const source = readFileSync(path, "utf8");
    let made = source;
    const taker = {
      filename: path,
      require() {},
      exports: Object.defineProperty({}, "module.exports", { get: () => true }) as unknown,
      _compile(code: string) {
        made = code;
      },
    };
    if (!isPlainCommonJs(source, path)) tsx(path, config).load(taker, path);
    const { code: full, stamps } = configs.withMetadata(path, "commonjs", withImportMeta(made, path));
    const code = config.options.lacksInterop && /\.c?tsx?$/.test(path) ? withPlainStarImports(full) : full;
    const mayUnwrap = source.includes("module.exports") && code !== source;
    const uses = usesOf(source, path);
    const digest = codeCache && !needsNodeToCompile(source, path, uses) ? sourceDigest(code) : undefined;
    const compiled: Compiled = {
      digest,
      ...(code === source ? { isAsWritten: true } : { code: digest ? undefined : code }),
      uses,
      unwraps: (mayUnwrap && taker.exports === true) || undefined,
      isOwn: stamps.length > 0 || undefined,
    };
    // Whether tsx unwraps goes by the package's type.
    memo.keep(
      `require ${path}`,
      compiled,
      [path, ...(mayUnwrap ? manifestsFor(path) : [])],
      [...config.stamps, ...stamps],
    );
    return { ...compiled, code };
  }

  function load(module: CompilingModule, path: string): void {
    const [file = path, query] = path.split("?");
    const font = REQUIRED_FONTS.get(path);
    if (font) module._compile(font, path);
    else if (hasStandIn(path)) module._compile(standInFor(path, "commonjs"), path);
    else if (isOwnFile(path)) next.load(module, path);
    else if (!SOURCE.test(file) || query !== undefined || module.id?.startsWith("data:")) {
      // Its text is not seen here.
      getReady(["import"]);
      (SOURCE.test(file) ? tsx(file, configs.configOf(file)) : next).load(module, path);
    } else {
      const { code, isAsWritten, uses, digest, unwraps } =
        memo.recallFile<Compiled>(`require ${path}`, path) ?? compile(path);
      getReady(uses);
      if (uses?.includes("writes")) memo.noteWriter(path);
      const read = () => code ?? (isAsWritten ? readFileSync(path, "utf8") : (compile(path).code as string));
      if (digest && codeCache) codeCache(path).run(module, path, digest, read);
      else module._compile(read(), path);
      const whole = unwraps ? Object.getOwnPropertyDescriptor(Object(module.exports), "module.exports") : undefined;
      if (whole?.get) module.exports = whole.get();
    }
  }

  // Node tries the enumerable ones for a path with no extension, and gives all that it doesn't know to the first.
  for (const extension of [".js", ".ts", ".tsx", ".jsx"]) commonJs._extensions[extension] = load;
  Object.defineProperty(commonJs._extensions, ".mjs", { value: load, writable: true, configurable: true });
  return tsx;
}

/** Only then does `import()` get a loader with no warning, and a failed `assert` quote its line of the source. */
const needsNodeToCompile = (source: string, path: string, uses: Use[] | undefined) =>
  uses?.includes("import") || (!isInstalled(path) && /["'](node:)?assert["'/]/.test(source));

const SOURCE = /\.([cm]?[jt]s|[jt]sx)$/;
const USUAL_EXTENSIONS = new Set([".js", ".jsx", ".ts", ".tsx", ".json", ".node"]);

const addedExtensions = () => Object.keys(commonJs._extensions).filter((one) => !USUAL_EXTENSIONS.has(one));

/** A script can add folders to Node's search, which the memo's stamps don't cover. */
function searchesAsUsual(request: string, importer: CompilingModule | undefined): boolean {
  if (request.startsWith(".") || !importer?.paths) return true;
  const isAbove = (folder: string) => importer.filename.startsWith(folder.slice(0, -"node_modules".length));
  return importer.paths.every((folder) => folder.endsWith("node_modules") && isAbove(folder));
}

/** tsx fills in `import.meta` for all CommonJS but a .cts file. The edit moves no column, so the source map holds. */
function withImportMeta(code: string, path: string): string {
  if (!path.endsWith(".cts") || !code.includes("import_meta={}")) return code;
  const meta = JSON.stringify({ url: pathToFileURL(path).href, filename: path, dirname: dirname(path) });
  return code
    .replace("__filename=", () => `const $$=${meta};__filename=`)
    .replace("import_meta={}", () => "import_meta=$$");
}
