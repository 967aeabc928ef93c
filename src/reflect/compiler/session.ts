import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import type { SourceFile } from "typescript/ast";
import { type Checker, ModuleKind, type Program, type Symbol as TsSymbol } from "typescript/sync";
import type { Module } from "../../model/catalog.ts";
import { LoadError } from "../../model/errors.ts";
import type { ShapeOf } from "../../model/shape.ts";
import { isInstalled, packageNameOf } from "../../project/files.ts";
import { type Compiler, isPlatformFile } from "./compiler.ts";
import { OWN_NODE_TYPES } from "./compiler-path.ts";
import { type CompilerOptions, checkerOptions, declarationsOf, readConfig } from "./config.ts";
import { createProgram } from "./program.ts";
import type { Config } from "./tsconfig.ts";

/** One program that holds the modules' types. */
export interface Session {
  compiler: Compiler;
  config: Config;
  options: CompilerOptions;
  program: Program;
  checker: Checker;
  modules: Module[];
  /** For each module, the file that declares its types. */
  roots: string[];
  hasDom: boolean;
  /** In a program that lacks packages, the names of those that the project imports. */
  hidden: Set<string> | undefined;
  /** The types that the current answer could not resolve. */
  unresolved: ShapeOf<"unresolved">[];
  /** The names in the current answer to which a file outside the program may add. */
  extensible: Set<string>;
}

/** How far imports are followed through the JavaScript of a package that has no types. */
const UNTYPED_DEPTH = 3;

/** What a program holds beside the project's own files. */
export interface Packages {
  /** As the project's files write them. */
  imports: Set<string>;
  /** The names that neither the project nor JavaScript declares. */
  globals: Set<string>;
  /** The project's `.d.ts` files, which may bring in packages by reference. */
  declarations: Set<string>;
}

/** `more` are files that nothing imports, but that add to the modules' types. `from` is the session that has no packages. */
export type Extent =
  { packages: "none" } | { packages: Packages; from: Session } | { packages: "all"; hasDom?: boolean; more?: string[] };

export function openSession(compiler: Compiler, modules: Module[], extent: Extent): Session {
  const first = modules[0] as Module;
  const { packages } = extent;
  const { hasDom = false, more = [] } = packages === "all" ? extent : {};
  const config = readConfig(compiler, first.tsconfig, first.path);
  const options = checkerOptions(compiler, config, first, hasDom);
  if (packages !== "all") options.types = packages === "none" ? [] : ["node"];
  const roots = modules.map((module) => typesFileOf(compiler, module, options));
  if (modules.some(({ kind, path }, index) => kind === "package" && roots[index] === path)) {
    options.maxNodeModuleJsDepth = UNTYPED_DEPTH;
  }
  // The setup file goes first, for `setupsFiles`.
  const ordered = new Set([...roots.filter((_, index) => modules[index]?.isSetup), ...roots]);
  const isWanted = (file: string) =>
    typeof packages === "string" || packages.declarations.has(file.replaceAll("\\", "/"));
  const files = [...ordered, ...declarationsOf(compiler, config).filter(isWanted), ...more];
  const leftOut = "from" in extent ? importsToLeaveOut(extent.from, extent.packages) : [];
  const create = () => createProgram(compiler, first, config, files, options, leftOut);
  const { value: program, hidden } =
    packages === "none"
      ? compiler.withoutPackages(create)
      : { value: create(), hidden: "from" in extent ? extent.from.hidden : undefined };
  return sessionOf(program, { compiler, config, options, modules, roots, hasDom, hidden });
}

export function sessionOf(
  program: Program,
  rest: Omit<Session, "program" | "checker" | "unresolved" | "extensible">,
): Session {
  return { ...rest, program, checker: program.getProject().checker, unresolved: [], extensible: new Set() };
}

const SPECIFIERS = /\b(?:from|import|require)\s*\(?\s*["']([^"'.\s][^"'\s]*)["']/g;

/** Only the project's own imports are cut, so a package that is read gets all that it imports. */
function importsToLeaveOut(from: Session, { imports }: Packages): [folder: string, name: string][] {
  return [...ownTexts(from)].flatMap(([file, text]) =>
    [...text.matchAll(SPECIFIERS)].flatMap(([, name = ""]): [string, string][] =>
      !imports.has(name) && !isBuiltin(name) && from.hidden?.has(packageNameOf(name) ?? "")
        ? [[dirname(file), name]]
        : [],
    ),
  );
}

const texts = new WeakMap<Session, Map<string, string>>();

/** The program's files that are the project's. Fetching a syntax tree costs far more than a look at the text. */
export function ownTexts(session: Session): Map<string, string> {
  if (!texts.has(session)) {
    const own = session.program.getSourceFileNames().filter((file) => !isInstalled(file) && !isPlatformFile(file));
    texts.set(session, new Map(own.map((file) => [resolve(file), readFileSync(file, "utf8")])));
  }
  return texts.get(session) as Map<string, string>;
}

/** The setup file, and all that it imports. */
export function setupsFiles({ program, modules, roots }: Session): string[] {
  // A program lists each file after those that it imports.
  const files = program.getSourceFileNames().map((file) => resolve(file));
  const setup = roots[modules.findIndex(({ isSetup }) => isSetup)];
  return setup ? files.slice(0, files.indexOf(setup) + 1) : [];
}

function typesFileOf({ api, watch }: Compiler, module: Module, options: CompilerOptions): string {
  if (module.kind === "builtin") {
    const folder = options.typeRoots
      ?.map((root) => join(root, "node"))
      .find((node) => watch(join(node, "package.json")));
    const resolver = api.createModuleResolver(options);
    const found = resolver.resolveTypeReferenceDirective("node", join(folder ?? OWN_NODE_TYPES, "index.d.ts"));
    return found.resolvedTypeReferenceDirective?.resolvedFileName ?? join(OWN_NODE_TYPES, "index.d.ts");
  }
  watch(module.path);
  if (module.kind === "package") {
    const resolver = api.createModuleResolver({ ...options, paths: {} });
    const found = resolver.resolveModuleName(module.word, process.cwd(), ModuleKind.ESNext).resolvedModule;
    if (found && /\.[cm]?tsx?$/.test(found.resolvedFileName)) return found.resolvedFileName;
  }
  const beside = module.path.replace(/\.([cm]?)jsx?$/, ".d.$1ts");
  return watch(beside) ? beside : module.path;
}

/** The symbol that holds a module's exports. None if the file exports nothing that a type shows. */
export function moduleSymbol(session: Session, index: number): TsSymbol | undefined {
  const { checker, modules, roots } = session;
  const module = modules[index] as Module;
  if (module.kind === "file") refuseSyntaxErrors(session, roots[index] as string);
  const own = module.kind === "builtin" ? undefined : checker.getSymbolOfSourceFile(roots[index] as string);
  if (own || module.kind === "file") return own;
  const name = JSON.stringify(module.kind === "builtin" ? module.path : module.word);
  return checker.getAmbientModules().find((symbol) => symbol.name === name);
}

/** Old octal numbers and escapes, and `assert` on an import: TypeScript objects, but the code runs. */
const HARMLESS_SYNTAX = new Set([1121, 1487, 1488, 1489, 2880]);

/** A file that doesn't parse would otherwise be reported as having no such function. */
function refuseSyntaxErrors({ program }: Session, file: string): void {
  // The checker reads UTF-16, but the loader can't.
  if (/^(\xff\xfe|\xfe\xff)/.test(readFileSync(file, "latin1"))) {
    throw new LoadError(`${relative("", file)} is UTF-16, which Node can't run. Save it as UTF-8`);
  }
  const error = program.getSyntacticDiagnostics(file).find(({ code }) => !HARMLESS_SYNTAX.has(code));
  const source = error && program.getSourceFile(file);
  if (!source) return;
  const { line, character } = source.getLineAndCharacterOfPosition(error.pos);
  throw new LoadError(`syntax error in ${relative("", file)}:${line + 1}:${character + 1}: ${error.text}`);
}

/** The syntax tree of a file that runs, which isn't in the program if a `.d.ts` speaks for it. */
export function sourceOf({ program, compiler }: Session, file: string): SourceFile {
  return program.getSourceFile(file) ?? compiler.api.createSourceFileFromFile(file).sourceFile;
}
