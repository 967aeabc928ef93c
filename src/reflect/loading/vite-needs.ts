import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import {
  isCallExpression,
  isExportDeclaration,
  isHeritageClause,
  isIdentifier,
  isImportDeclaration,
  isMetaProperty,
  isNamedExports,
  isNamedImports,
  isPropertyAccessExpression,
  isStringLiteralLikeNode,
  isTypeNode,
  type Node,
  type SourceFile,
  type StringLiteralLikeNode,
  SyntaxKind,
} from "typescript/ast";
import { ModuleKind } from "typescript/sync";
import { ABSENT } from "../../cache/stamps.ts";
import type { ViteNeed } from "../../model/catalog.ts";
import { foldersAbove } from "../../project/files.ts";
import { type Session, sourceOf } from "../compiler/session.ts";

const QUERY = /\?(.*&)?(raw|url|inline|no-inline|worker|sharedworker|init)(&|$)/;
const PLUGIN_FILE = /\.(svelte|vue|astro|mdx?|ya?ml|graphql|gql)$/;
/** No package can have such a name. */
const VIRTUAL = /^([$~]|@\/|(?!(node|bun|npm|jsr|file|data|https?):)[\w-]{2,}:)/;
/** Stylesheets, images and the like. The checker resolves none of them, and they load without Vite. */
const ASSET = /\.(css|s[ac]ss|less|styl|pcss|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|eot|node|wasm)$/;
const STAND_IN = /^(server|client)-only$/;
const SPECIFIERS = /\b(?:from|import)\s*\(?\s*["'`]([^"'`\s]+)["'`]/g;

/** What the modules, and the project files that they run, ask of Vite. `texts` holds every project file's source. */
export function findViteNeeds(session: Session, texts: Map<string, string>): ViteNeed[] {
  const targetOf = resolvedImports(session);
  const kindOf = classifier(session, targetOf);

  function read(file: string) {
    const keepsUnused = !/\.[cm]?tsx?$/.test(file) || session.config.options.verbatimModuleSyntax === true;
    const { imports, metas } = usesOf(sourceOf(session, file), keepsUnused);
    const needs: ViteNeed[] = [...metas].map((text) => ({ file, text, kind: "meta" }));
    for (const { specifier, isDynamic } of imports) {
      const kind = kindOf(file, specifier.text);
      // A package that is imported on demand may well be optional.
      if (kind && !(kind === "alias" && isDynamic)) needs.push({ file, text: specifier.text, kind });
    }
    return { needs, imports };
  }

  // Fetching a syntax tree costs far more than a look at the text, but SQL's `from "user"` looks like an import too.
  const isSuspect = ([file, text]: [string, string]) =>
    /\bimport\.meta\.(env|glob)\b/.test(text) ||
    [...text.matchAll(SPECIFIERS)].some(([, specifier = ""]) => kindOf(file, specifier));
  if (![...texts].some((entry) => isSuspect(entry) && read(entry[0]).needs.length > 0)) return [];

  const all: ViteNeed[] = [];
  const reached = new Set(session.modules.map(({ path }) => path).filter((file) => texts.has(file)));
  for (const file of reached) {
    const { needs, imports } = read(file);
    all.push(...needs);
    for (const { specifier } of imports) {
      const target = targetOf(file, specifier.text);
      if (target && texts.has(target)) reached.add(target);
    }
  }
  return all;
}

function resolvedImports({ program }: Session) {
  // Each asking fetches the whole list from the compiler.
  const files = new Set<string>(program.getSourceFileNames());
  return (file: string, specifier: string): string | undefined => {
    if (!files.has(file.replaceAll("\\", "/"))) return undefined;
    for (const mode of [ModuleKind.ESNext, ModuleKind.CommonJS, ModuleKind.None]) {
      const found = program.getResolvedModule(file, specifier, mode)?.resolvedFileName;
      if (found) return resolve(found);
    }
    return undefined;
  };
}

function classifier(session: Session, targetOf: ReturnType<typeof resolvedImports>) {
  const { watch, stamps } = session.compiler;
  const isThere = (path: string) => watch(path) || stamps[path] !== ABSENT;
  const known = new Map<string, ViteNeed["kind"] | undefined>();

  function classify(file: string, specifier: string): ViteNeed["kind"] | undefined {
    if (QUERY.test(specifier)) return "import";
    const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? "";
    const isRelative = /^\.\.?(\/|$)/.test(specifier);
    // `x.graphql` may be short for x.graphql.ts, which is plain code. In x.svelte.ts there are runes to compile.
    if (isRelative && !PLUGIN_FILE.test(specifier)) return undefined;
    if (isBuiltin(specifier) || STAND_IN.test(specifier) || ASSET.test(specifier)) return undefined;
    const target = targetOf(file, specifier);
    if (target) return /\.svelte\.[jt]s$/.test(target) ? "import" : undefined;
    if (PLUGIN_FILE.test(specifier) && specifier !== name) return "import";
    if (VIRTUAL.test(specifier)) return "import";
    if (/^\/|:/.test(specifier)) return undefined;
    return [...foldersAbove(file)].some((folder) => isThere(join(folder, "node_modules", name))) ? undefined : "alias";
  }

  return (file: string, specifier: string) => {
    const key = `${dirname(file)}\0${specifier}`;
    if (!known.has(key)) known.set(key, classify(file, specifier));
    return known.get(key);
  };
}

/** The imports that are left once the types are gone, and which of Vite's additions to `import.meta` are read. */
function usesOf(source: SourceFile, keepsUnused: boolean) {
  const imports: { specifier: StringLiteralLikeNode; isDynamic: boolean }[] = [];
  const metas = new Set<string>();
  const values = new Set<string>();
  const add = (specifier: Node | undefined, isDynamic = false) => {
    if (specifier && isStringLiteralLikeNode(specifier)) imports.push({ specifier, isDynamic });
  };

  function visit(node: Node): void {
    if (isImportDeclaration(node) || isOnlyType(node)) return;
    if (isIdentifier(node)) values.add(node.text);
    else if (isExportDeclaration(node)) {
      const { exportClause: names } = node;
      if (keepsUnused || !names || !isNamedExports(names) || names.elements.some((one) => !one.isTypeOnly))
        add(node.moduleSpecifier);
    } else if (isCallExpression(node) && node.expression.kind === SyntaxKind.ImportKeyword)
      add(node.arguments[0], true);
    else if (isPropertyAccessExpression(node) && isMetaProperty(node.expression) && /^(env|glob)$/.test(node.name.text))
      metas.add(`import.meta.${node.name.text}`);
    node.forEachChild(visit);
  }
  visit(source);

  for (const { importClause: clause, moduleSpecifier } of source.statements.filter(isImportDeclaration)) {
    if (clause?.phaseModifier === SyntaxKind.TypeKeyword) continue;
    const bindings = clause?.namedBindings;
    const named =
      bindings && isNamedImports(bindings) ? bindings.elements.filter((one) => !one.isTypeOnly) : [bindings];
    const names = [clause?.name, ...named.map((one) => (one && "name" in one ? one.name : undefined))];
    if (!clause || keepsUnused || names.some((name) => name && values.has(name.text))) add(moduleSpecifier);
  }
  return { imports, metas };
}

function isOnlyType(node: Node): boolean {
  if (isHeritageClause(node)) return node.token === SyntaxKind.ImplementsKeyword;
  if (isExportDeclaration(node)) return node.isTypeOnly;
  if (node.kind === SyntaxKind.InterfaceDeclaration || node.kind === SyntaxKind.TypeAliasDeclaration) return true;
  // What a class extends is written as a type, and is a value.
  return isTypeNode(node) && node.kind !== SyntaxKind.ExpressionWithTypeArguments;
}
