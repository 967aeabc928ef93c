import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { ModuleKind } from "typescript/sync";
import { LISTINGS, statOf } from "../../cache/stamps.ts";
import type { Compiler } from "./compiler.ts";
import type { Session } from "./session.ts";

/*
 * A program holds only what the modules import, but under `tsc` any file of the tsconfig can add to a type, itself or by
 * importing a package. Checking them all would take seconds, so their text is searched for the few that do.
 */

export const AUGMENTS = /(?:^|[;}]|\*\/)\s*declare\s+(global\b|module\s+["'])/m;
/** A file of declarations that is no module declares globals. */
const IS_MODULE = /^(import|export)\b/m;
const IMPORT =
  /(?:(?:^|(?<=;))\s*(?:import\s*|(?:import|export)\b[^"';]*?\bfrom\s*|import\s[^"';=]*=\s*require\(|\/\/\/\s*<reference\s+(types|path)\s*=\s*)|\bimport\(\s*)["']([^"'\n]+)["']/gm;
/** A comment other than a `/// <reference>`, or a string, which may hold what looks like one. */
const COMMENT_OR_STRING = /(["'])(?:\\.|(?!\1)[^\\\n])*\1|`[^`]*`|(\/\/(?!\/?\s*<reference).*|\/\*[\s\S]*?\*\/)/g;
const importsIn = (text: string) =>
  text.replace(COMMENT_OR_STRING, (whole, _quote, comment) => (comment ? "" : whole)).matchAll(IMPORT);

/** A package keeps what it adds in its entry or close by, and may have thousands of other files. */
const FILES_OF_A_PACKAGE = 12;

/** The files outside the session's program that may change its current answer. All that decides it is stamped in `compiler`. */
export function findAugmentations(compiler: Compiler, session: Session): string[] {
  const { config, program, unresolved, extensible } = session;
  const inProgram = new Set(program.getSourceFileNames().map((file) => resolve(file)));
  const textOf = (file: string) => (!inProgram.has(file) && compiler.watch(file) ? readFileSync(file, "utf8") : "");
  const names = new RegExp(`\\b(${[...extensible].map((name) => name.replace(/\W/g, "\\$&")).join("|")})\\b`);
  const matters = (text: string) => unresolved.length > 0 || names.test(text);

  for (const key of Object.keys(config.listings))
    compiler.watch(key.slice(0, -LISTINGS.declarations.length) + LISTINGS.modules);
  const texts = new Map([...config.files].map((file) => [file, textOf(file)]));
  const own = [...texts].filter(([, text]) => AUGMENTS.test(text) && matters(text)).map(([file]) => file);

  function augments(entry: string): boolean {
    const files = new Set([entry]);
    for (const file of files) {
      const text = textOf(file);
      if (text !== "" && (AUGMENTS.test(text) || !IS_MODULE.test(text)) && matters(text)) return true;
      for (const [statement, reference, name = ""] of importsIn(text)) {
        const isForEffect = reference === "path" || /^\s*import\s*["']\./.test(statement);
        const next =
          isForEffect || (name.startsWith(".") && files.size < FILES_OF_A_PACKAGE) ? beside(file, name) : undefined;
        if (next) files.add(next);
      }
    }
    return false;
  }
  return [...own, ...[...packagesOf(compiler, session, texts)].filter(augments)];
}

function beside(file: string, name: string): string | undefined {
  const path = resolve(dirname(file), name);
  const candidates = [path.replace(/(\.d)?\.([cm]?)[jt]s$/, ".d.$2ts"), `${path}.d.ts`, join(path, "index.d.ts")];
  return candidates.find((one) => /\.d\.[cm]?ts$/.test(one) && statOf(one)?.isFile());
}

/** The entries of the packages that these files import. */
function packagesOf({ api, watch }: Compiler, session: Session, texts: Map<string, string>): Set<string> {
  const { config, options, modules, unresolved } = session;
  const resolver = api.createModuleResolver({ ...options, paths: {} });
  const snapshot = api.createSnapshot();
  const mode = modules[0]?.format === "module" ? ModuleKind.ESNext : ModuleKind.CommonJS;
  const aliases = Object.keys(config.paths ?? {}).flatMap((pattern) =>
    /^.+\*$/.test(pattern) ? pattern.slice(0, -1) : [],
  );
  const importers = new Map<string, string>();
  for (const [file, text] of texts)
    for (const [, reference, name = ""] of importsIn(text))
      if (
        reference !== "path" &&
        !/^[./]/.test(name) &&
        !isBuiltin(name) &&
        !aliases.some((alias) => name.startsWith(alias))
      )
        importers.set(name, dirname(file));
  // Before version 6, `tsc` takes in all of @types unless told otherwise. `Express.Multer.File` relies on it.
  // The last root is callfn's own.
  const roots =
    unresolved.length > 0 && config.options.types === undefined ? (options.typeRoots ?? []).slice(0, -1) : [];
  for (const root of roots.filter((one) => one.endsWith("@types") && watch(one + LISTINGS.modules)))
    for (const name of readdirSync(root)) if (name !== "node") importers.set(`@types/${name}`, dirname(dirname(root)));

  const entries = [...importers].map(
    ([name, folder]) => resolver.resolveModuleName(name, folder, mode, { snapshot }).resolvedModule,
  );
  const typed = entries.flatMap((one) =>
    one && /\.[cm]?tsx?$/.test(one.resolvedFileName) ? resolve(one.resolvedFileName) : [],
  );
  return new Set(typed);
}
