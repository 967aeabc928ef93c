import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { type Node, SyntaxKind } from "typescript/ast";
import { JsxEmit, ModuleKind, ScriptTarget } from "typescript/sync";
import { hasSameContent } from "../../cache/stamps.ts";
import type { Stamped } from "../../cache/store.ts";
import type { EmitScope, Module } from "../../model/catalog.ts";
import { tsconfigOf } from "../../project/files.ts";
import type { Compiler } from "../compiler/compiler.ts";
import { checkerOptions, declarationsOf, readConfig } from "../compiler/config.ts";
import { createProgram } from "../compiler/program.ts";
import { type Config, loadConfigOf, onlySet, readProject } from "../compiler/tsconfig.ts";

interface Request {
  entry: Module;
  tsconfig: string | undefined;
  format: Module["format"];
  scope: EmitScope;
  /** The project files that the modules import. */
  imported(): string[];
  /** The siblings' answers to the same question. */
  lent: Iterable<Stamped<Record<string, string>>>;
}

/** esbuild knows no types, so it can't write decorator metadata. TypeScript compiles those files instead. */
export function emitDecorated(compiler: Compiler, request: Request): Record<string, string> {
  const { entry, tsconfig, format } = request;
  const groups = new Map<Config, string[]>();
  for (const file of filesIn(compiler, request)) {
    if (!/(?<!\.d)\.[cm]?tsx?$/.test(file) || !compiler.watch(file) || !isDecorated(compiler, file)) continue;
    const config = readConfig(compiler, tsconfig, file);
    groups.set(config, [...(groups.get(config) ?? []), file]);
  }
  // The files that are compiled together decide which global types there are, so only the same set will do.
  const wanted = [...groups.values()].flat();
  for (const { value, stamps } of request.lent) {
    if (Object.keys(value).length !== wanted.length || !wanted.every((file) => file in value)) continue;
    // A file may have been edited since this run checked the sibling's stamps.
    const agrees = ([path, stamp]: [string, string]) => hasSameContent(compiler.stamps[path] ?? stamp, stamp);
    if (!Object.entries(stamps).every(agrees)) continue;
    Object.assign(compiler.stamps, stamps);
    return value;
  }
  return Object.fromEntries([...groups].flatMap(([config, files]) => emit(compiler, entry, config, files, format)));
}

function filesIn(compiler: Compiler, { entry, tsconfig, scope, imported }: Request): string[] {
  if (typeof scope === "object") return [scope.file];
  const configs = tsconfig === undefined ? [] : readProject(compiler, tsconfig).configs;
  const files = scope === "imported" ? imported() : new Set(configs.flatMap((config) => [...config.files]));
  return [...files].filter((file) => tsconfigOf(file, entry, compiler.watch) === tsconfig);
}

/** Fetching a syntax tree costs far more than a look at the text, so the text is asked first. */
const isDecorated = ({ api }: Compiler, file: string): boolean =>
  /(?<!["'`])@[\p{ID_Start}_$(]/u.test(readFileSync(file, "utf8")) &&
  hasDecorator(api.createSourceFileFromFile(file).sourceFile);

const hasDecorator = (node: Node): boolean =>
  node.kind === SyntaxKind.Decorator || (node.forEachChild(hasDecorator) ?? false);

function emit(
  compiler: Compiler,
  entry: Module,
  own: Config,
  files: string[],
  format: Module["format"],
): [string, string][] {
  if (files.length === 0) return [];
  const usual = readConfig(compiler, entry.tsconfig, entry.path);
  const options = { ...usual.options, ...onlySet(own.options) };
  const { strict, strictNullChecks, jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = options;
  const { useDefineForClassFields = true } = { ...loadConfigOf(usual), ...loadConfigOf(own) };
  const declarations = declarationsOf(compiler, own.files.size > 0 ? own : usual);
  const config = { ...own, options, paths: own.paths ?? usual.paths };
  const program = createProgram(compiler, entry, own, [...files, ...declarations], {
    ...checkerOptions(compiler, config, { ...entry, format }, false),
    // The metadata of `string | null` depends on the project's own strictness.
    ...{ strict: strict ?? false, strictNullChecks, jsxFactory, jsxFragmentFactory, jsxImportSource },
    jsx: jsx === undefined || jsx === JsxEmit.Preserve ? JsxEmit.React : jsx,
    module: format === "module" ? ModuleKind.Preserve : ModuleKind.CommonJS,
    target: ScriptTarget.ES2022,
    useDefineForClassFields,
    emitDecoratorMetadata: true,
    inlineSourceMap: true,
    noEmit: false,
  });
  const outputs = [...program.getJavaScriptEmit(files).outputFiles.values()];
  return outputs.flatMap(({ sourceFileName, text }) => (sourceFileName ? [[resolve(sourceFileName), text]] : []));
}
