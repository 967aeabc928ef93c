import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { isForOfStatement, isIdentifier, type Node, NodeFlags, SyntaxKind } from "typescript/ast";
import type { LoadPlan, Module } from "../../model/catalog.ts";
import { formatOf } from "../../project/files.ts";
import { isProjectSource } from "../compiler/compiler.ts";
import { openSession, type Session, setupsFiles, sourceOf } from "../compiler/session.ts";
import { DEFERRED } from "../exports/entry-call.ts";
import { findViteNeeds } from "./vite-needs.ts";

/** The modules, and the project files that they import. */
export function projectFiles(session: Session): string[] {
  const entries = session.modules.filter(({ kind }) => kind === "file").map(({ path }) => path);
  const imported = session.program.getSourceFileNames().filter(isProjectSource);
  return [...new Set([...entries, ...imported.map((file) => resolve(file))])];
}

export function planLoad(session: Session): LoadPlan {
  const files = projectFiles(session);
  const sources = files.filter((file) => !file.endsWith(".json"));
  const texts = new Map(sources.map((file) => [file, readFileSync(file, "utf8")]));
  /** Fetching a syntax tree costs far more than a look at the text, so the text is asked first. */
  const has = (file: string, hint: RegExp, test: (node: Node) => boolean) =>
    hint.test(texts.get(file) ?? "") && test(sourceOf(session, file));

  const awaiting = sources.filter((file) => has(file, /\bawait\b/, awaitsAtTopLevel));
  const isLoose = (file: string) => !/\.c[jt]s$/.test(file) && formatOf(file) === "commonjs";
  // The files around one that must be ESM go with it, since CommonJS could not import it.
  const goesAlong = (file: string) =>
    /^\s*(import|export)\b/m.test(texts.get(file) ?? "") && !has(file, COMMONJS_NAMES, usesCommonJs);
  const mustSwitch = awaiting.some((file) => !/\.c[jt]s$/.test(file)) && sources.some(isLoose);
  const asModules = mustSwitch
    ? sources.filter((file) => isLoose(file) && (awaiting.includes(file) || goesAlong(file)))
    : [];

  const setup = session.modules.find(({ isSetup }) => isSetup);
  const maySwitch =
    setup && !mustSwitch && (setup.format === "module" || (isLoose(setup.path) && goesAlong(setup.path)));
  const sharedFormats = maySwitch ? [...new Set(sharedAcrossFormats(session, setup).map(formatOf))] : [];

  return { asModules, awaiting, sharedFormats, viteNeeds: findViteNeeds(session, texts) };
}

function sharedAcrossFormats(session: Session, setup: Module): string[] {
  const called = session.modules.filter((module) => module !== setup && module.kind === "file");
  if ((called[0] ?? setup).format === setup.format) return [];
  const used = new Set(projectFiles(openSession(session.compiler, called, { packages: "none" })));
  return setupsFiles(session).filter((file) => used.has(file));
}

function awaitsAtTopLevel(node: Node): boolean {
  if (DEFERRED.has(node.kind)) return false;
  if (node.kind === SyntaxKind.AwaitExpression || (isForOfStatement(node) && node.awaitModifier)) return true;
  if (node.kind === SyntaxKind.VariableDeclarationList && (node.flags & NodeFlags.BlockScoped) === NodeFlags.AwaitUsing)
    return true;
  return node.forEachChild(awaitsAtTopLevel) ?? false;
}

const COMMONJS_NAMES = /\b(require\s*[(.]|module\.exports|exports\.|__dirname|__filename)|export\s*=/;

/** A file that makes its own `require` or `__dirname` from `import.meta` is ESM all the same. */
function usesCommonJs(source: Node): boolean {
  const mentions = (node: Node): boolean =>
    (isIdentifier(node) && /^(require|module|exports|__dirname|__filename)$/.test(node.text)) ||
    node.kind === SyntaxKind.ImportEqualsDeclaration ||
    (node.forEachChild(mentions) ?? false);
  return mentions(source) && !source.getSourceFile().text.includes("import.meta");
}
