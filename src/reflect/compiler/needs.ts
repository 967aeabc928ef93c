import { isBuiltin } from "node:module";
import { isIdentifier, isSourceFile, isStringLiteral, type Node, type SourceFile, SyntaxKind } from "typescript/ast";
import { SymbolFlags, type Symbol as TsSymbol } from "typescript/sync";
import { digest } from "../../cache/digest.ts";
import { packageNameOf } from "../../project/files.ts";
import { givesResult, isFunction } from "../types/results.ts";
import { brokenLink } from "../types/unresolved.ts";
import { AUGMENTS } from "./augmentations.ts";
import { isPlatformFile } from "./compiler.ts";
import { ownTexts, type Packages, type Session, sourceOf } from "./session.ts";

/*
 * Reading the packages' declarations is most of the checker's work, and a function's types seldom lead to more than one.
 * So names are first followed through the project's own statements. To follow too many costs only time.
 */

/** An export whose type an answer has read. Without `hasResult`, what a function returns didn't matter. */
export interface Root {
  symbol: TsSymbol | undefined;
  hasResult: boolean;
}

/** With the digest of all the project's code that the roots' types rest on. */
export type Needs = Packages & { digest: string };

/** Past this, following takes longer than reading would. */
const MOST_STATEMENTS = 500;

const { ImportDeclaration, ExportDeclaration } = SyntaxKind;
/** Their names are those of other things, or what they hold can't change a type. */
const NO_REFERENCES = new Set([
  SyntaxKind.Decorator,
  ImportDeclaration,
  SyntaxKind.BreakStatement,
  SyntaxKind.ContinueStatement,
]);
/** Their types come from declarations that no name leads to. */
const UNFOLLOWABLE = new Set([
  SyntaxKind.JsxElement,
  SyntaxKind.JsxSelfClosingElement,
  SyntaxKind.JsxFragment,
  SyntaxKind.ImportEqualsDeclaration,
]);
/** Node's types give these a meaning, or declare more of them. */
const OF_NODE = "process";

type Parts = Partial<
  Record<"name" | "body" | "type" | "expression" | "right" | "qualifier" | "label" | "propertyName", Node>
>;

/** What the roots' types need beyond the project's files, in a session that has only those. Undefined if it can't be told. */
export function findNeeds(session: Session, roots: Root[]): Needs | undefined {
  const { checker, hidden } = session;
  const needs: Packages = { imports: new Set(), globals: new Set(), declarations: new Set() };
  const waiting: [Node, boolean][] = [];
  const queued = new Map<Node, boolean>();
  const sources = new Set<SourceFile>();
  const resolved = new Set<string>();
  const texts: string[] = [];
  let isUntold = false;

  function add(statement: Node, hasResult: boolean): void {
    if (queued.get(statement) === true || queued.get(statement) === hasResult) return;
    queued.set(statement, hasResult);
    waiting.push([statement, hasResult]);
  }

  function needImport(specifier: string | undefined): void {
    if (specifier && isBuiltin(specifier)) needs.globals.add(OF_NODE);
    else if (specifier && hidden?.has(packageNameOf(specifier) ?? "")) needs.imports.add(specifier);
    else isUntold = true;
  }

  function follow(symbol: TsSymbol, hasResult: boolean): void {
    if (symbol.flags & SymbolFlags.Alias) {
      const origin = checker.getAliasedSymbol(symbol);
      if (checker.isUnknownSymbol(origin)) needImport(brokenLink(checker, symbol));
      else follow(origin, hasResult);
    } else if (symbol.declarations.length === 0) needs.globals.add(OF_NODE);
    for (const handle of symbol.declarations) {
      const node = isPlatformFile(handle.path) ? undefined : handle.resolve();
      if (!node) continue;
      texts.push(`${symbol.name} in ${handle.path}`);
      const statements = isSourceFile(node) ? [...node.statements] : [statementOf(node)];
      // A package may add to what these declare.
      isUntold ||= !isSourceFile(node) && statements.some(isAugmentation);
      for (const statement of statements)
        if (isSourceFile(node) || statement.kind !== ExportDeclaration) add(statement, hasResult);
    }
  }

  function followModule(specifier: Node | undefined): void {
    const symbol = specifier && isStringLiteral(specifier) ? checker.getSymbolAtLocation(specifier) : undefined;
    if (symbol) follow(symbol, true);
    else if (specifier && isStringLiteral(specifier)) needImport(specifier.text);
  }

  function followName(node: Node & { text: string }, statement: Node): void {
    const source = statement.getSourceFile();
    const key = `${source.fileName} ${statement.pos} ${node.text}`;
    if (resolved.has(key)) return;
    resolved.add(key);
    const symbol = checker.resolveName(node.text, SymbolFlags.All, source);
    if (symbol) follow(symbol, true);
    else if (!checker.resolveName(node.text, SymbolFlags.All, node)) needs.globals.add(node.text);
  }

  function read(statement: Node, hasResult: boolean): void {
    const source = statement.getSourceFile();
    isUntold ||= !/\.([cm]?tsx?|json)$/.test(source.fileName);
    sources.add(source);
    const resultless = hasResult ? [] : ownFunctions(statement);
    let from = statement.pos;

    function visit(node: Node): void {
      const { body, name } = node as Parts;
      const specifier = specifierOf(node);
      isUntold ||= UNFOLLOWABLE.has(node.kind);
      if (specifier) followModule(specifier);
      if (NO_REFERENCES.has(node.kind) || (specifier && node.kind === ExportDeclaration)) return;
      if (node.kind === SyntaxKind.MetaProperty) needs.globals.add(OF_NODE);
      if (isIdentifier(node) && isReference(node)) followName(node, statement);
      if (name && isStringLiteral(name) && isAugmentation(node) && hidden?.has(packageNameOf(name.text) ?? ""))
        needs.imports.add(name.text);
      const isSkipped =
        body && isFunction(node) && (resultless.includes(node) || (node as Parts).type || !givesResult(node));
      node.forEachChild((child) => {
        if (!isSkipped || child !== body) return void visit(child);
        texts.push(source.text.slice(from, body.pos));
        from = body.end;
      });
    }
    visit(statement);
    texts.push(source.text.slice(from, statement.end));
  }

  function readAll(): void {
    while (waiting.length > 0 && !isUntold && queued.size <= MOST_STATEMENTS)
      read(...(waiting.pop() as [Node, boolean]));
  }

  for (const { symbol, hasResult } of roots) {
    if (symbol) follow(symbol, hasResult);
    else isUntold = true;
  }
  readAll();
  // What the project adds to a package's types is reached only through the package.
  for (const [file, text] of needs.imports.size + needs.globals.size > 0 ? ownTexts(session) : [])
    if (AUGMENTS.test(text))
      for (const statement of sourceOf(session, file).statements) if (isAugmentation(statement)) add(statement, true);
  readAll();
  if (isUntold || waiting.length > 0) return undefined;

  for (const source of sources) {
    if (source.isDeclarationFile) needs.declarations.add(source.fileName);
    // These say where a class can be had at run time.
    const links = source.statements.filter(({ kind }) =>
      [ImportDeclaration, ExportDeclaration, SyntaxKind.ExportAssignment].includes(kind),
    );
    texts.push(source.fileName, ...links.map((statement) => statement.getText()));
  }
  return { ...needs, digest: digest(texts.join("\0")) };
}

function statementOf(node: Node): Node {
  return node.parent && !isSourceFile(node.parent) ? statementOf(node.parent) : node;
}

function isAugmentation(node: Node): boolean {
  const { name } = node as Parts;
  return (
    node.kind === SyntaxKind.ModuleDeclaration &&
    name !== undefined &&
    (isStringLiteral(name) || name.getText() === "global")
  );
}

function specifierOf(node: Node): Node | undefined {
  const {
    moduleSpecifier,
    argument,
    expression,
    arguments: given,
  } = node as Parts & { moduleSpecifier?: Node; argument?: { literal?: Node }; arguments?: Node[] };
  if (node.kind === ExportDeclaration) return moduleSpecifier;
  if (node.kind === SyntaxKind.ImportType) return argument?.literal;
  return node.kind === SyntaxKind.CallExpression && expression?.kind === SyntaxKind.ImportKeyword
    ? given?.[0]
    : undefined;
}

function isReference(node: Node & { text: string }): boolean {
  const { name, right, qualifier, label, propertyName } = node.parent as Parts;
  const { kind } = node.parent;
  if (kind === SyntaxKind.ShorthandPropertyAssignment || kind === SyntaxKind.ExportSpecifier) return true;
  const isOfAnother =
    [name, qualifier, label, propertyName].includes(node) || (kind === SyntaxKind.QualifiedName && right === node);
  return !isOfAnother && !["undefined", "const", "arguments", "this"].includes(node.text);
}

/** The functions that a statement declares, and that no wrapper gets to see. */
function ownFunctions(statement: Node): Node[] {
  const { declarationList } = statement as { declarationList?: { declarations: readonly { initializer?: Node }[] } };
  const values = declarationList?.declarations.map(({ initializer }) => initializer) ?? [
    statement,
    (statement as Parts).expression,
  ];
  return values.filter((node) => node !== undefined && isFunction(node)) as Node[];
}
