import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { JsxEmit, ModuleKind, type Program, ScriptTarget } from "typescript/sync";
import type { Module } from "../../model/catalog.ts";
import { tsconfigOf } from "../../project/files.ts";
import type { Compiler } from "../compiler/compiler.ts";
import { checkerOptions, declarationsOf, readConfig } from "../compiler/config.ts";
import { createProgram } from "../compiler/program.ts";
import { type Session, sessionOf } from "../compiler/session.ts";
import { type Config, loadConfigOf, onlySet, readProject } from "../compiler/tsconfig.ts";
import { projectFiles } from "./load-plan.ts";
import { compileAlone } from "./metadata-needs.ts";

/** An `@` outside a comment's line. A file that only seems to have decorators costs time, and one that is missed is compiled alone. */
const DECORATOR = /^(?![ \t]*(\/\/|\/?\*)).*(?<![\w"'`])@[\p{ID_Start}_$(]/mu;

/** The files in scope that may have decorators, and whose own tsconfig this is. */
export function decoratedFiles(
  session: Session,
  tsconfig: string | undefined,
  scope: "imported" | "project",
): string[] {
  const { compiler, modules } = session;
  const configs = tsconfig === undefined ? [] : readProject(compiler, tsconfig).configs;
  const files = scope === "imported" ? projectFiles(session) : new Set(configs.flatMap((config) => [...config.files]));
  return [...files]
    .filter(
      (file) =>
        /(?<!\.d)\.[cm]?tsx?$/.test(file) && tsconfigOf(file, modules[0] as Module, compiler.watch) === tsconfig,
    )
    .filter((file) => compiler.watch(file) && DECORATOR.test(readFileSync(file, "utf8")))
    .sort();
}

/** esbuild knows no types, so it can't write decorator metadata. TypeScript compiles those files instead. */
export function emitDecorated(
  compiler: Compiler,
  entry: Module,
  tsconfig: string | undefined,
  format: Module["format"],
  files: string[],
): Record<string, string> {
  const groups = new Map<Config, string[]>();
  for (const file of files) {
    const config = readConfig(compiler, tsconfig, file);
    groups.set(config, [...(groups.get(config) ?? []), file]);
  }
  return Object.fromEntries([...groups].flatMap(([config, some]) => emit(compiler, entry, config, some, format)));
}

function emit(
  compiler: Compiler,
  entry: Module,
  own: Config,
  files: string[],
  format: Module["format"],
): [string, string][] {
  const usual = readConfig(compiler, entry.tsconfig, entry.path);
  const options = { ...usual.options, ...onlySet(own.options) };
  const { strict, strictNullChecks, jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = options;
  const { useDefineForClassFields = true } = { ...loadConfigOf(usual), ...loadConfigOf(own) };
  const declarations = declarationsOf(compiler, own.files.size > 0 ? own : usual);
  const config = { ...own, options, paths: own.paths ?? usual.paths };
  const settings = {
    ...checkerOptions(compiler, config, { ...entry, kind: "file", path: files[0] as string, format }, false),
    // The metadata of `string | null` depends on the project's own strictness.
    ...{ strict: strict ?? false, strictNullChecks, jsxFactory, jsxFragmentFactory, jsxImportSource },
    jsx: jsx === undefined || jsx === JsxEmit.Preserve ? JsxEmit.React : jsx,
    module: format === "module" ? ModuleKind.Preserve : ModuleKind.CommonJS,
    target: ScriptTarget.ES2022,
    useDefineForClassFields,
    emitDecoratorMetadata: true,
    inlineSourceMap: true,
    noEmit: false,
  };
  const create = (types = settings.types) =>
    createProgram(compiler, entry, own, [...files, ...declarations], { ...settings, types });
  function withoutPackages(): Program | undefined {
    const { value: program, hidden } = compiler.withoutPackages(() => create([]));
    return compileAlone(
      sessionOf(program, { compiler, config, options: settings, modules: [], roots: [], hasDom: false, hidden }),
      files,
    )
      ? program
      : undefined;
  }
  // What a constructor is injected with is nearly always a package's.
  const isInjected = files.some((file) =>
    /\bconstructor\s*\(\s*(@|private|protected|readonly)/.test(readFileSync(file, "utf8")),
  );
  const program = (isInjected ? undefined : withoutPackages()) ?? create();
  const outputs = [...program.getJavaScriptEmit(files).outputFiles.values()];
  return outputs.flatMap(({ sourceFileName, text }) => (sourceFileName ? [[resolve(sourceFileName), text]] : []));
}
