import { isIdentifier, type Node, SyntaxKind } from "typescript/ast";
import { SymbolFlags } from "typescript/sync";
import { findNeeds, type Root } from "../compiler/needs.ts";
import { type Session, sourceOf } from "../compiler/session.ts";

type Parts = { expression?: Node; typeName?: Node; left?: Node; propertyName?: Node; name?: Node };

/** Whether files compile to the same code without the packages, as entities mostly do. The session has none. */
export function compileAlone(session: Session, files: string[]): boolean {
  const { checker } = session;
  const roots: Root[] = [];
  let needsPackage = false;

  function symbolOf(name: Node | undefined, meaning: SymbolFlags) {
    const symbol =
      name && isIdentifier(name) ? checker.resolveName(name.text, meaning | SymbolFlags.Alias, name) : undefined;
    return symbol && symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  }

  function visit(node: Node, isInMember: boolean): void {
    const { expression, typeName, propertyName, name } = node as Parts;
    if (node.kind === SyntaxKind.TypeReference) {
      // The metadata names a class, whatever it holds. Any other type is followed.
      const symbol = isInMember ? symbolOf(typeName, SymbolFlags.Type) : undefined;
      needsPackage ||= isInMember && (!symbol || checker.isUnknownSymbol(symbol));
      if (!symbol || symbol.flags & SymbolFlags.Class) return;
      roots.push({ symbol, hasResult: true });
      if (!(symbol.flags & SymbolFlags.TypeAlias)) return;
    }
    needsPackage ||= isInMember && (node.kind === SyntaxKind.ImportType || node.kind === SyntaxKind.TypeQuery);
    // A package's `const enum` is written out where it is used, and a type of its is left out of an export.
    const used = [
      SyntaxKind.PropertyAccessExpression,
      SyntaxKind.ElementAccessExpression,
      SyntaxKind.ExportAssignment,
    ].includes(node.kind)
      ? expression
      : node.kind === SyntaxKind.ExportSpecifier
        ? (propertyName ?? name)
        : undefined;
    const origin = symbolOf(used, SymbolFlags.Value);
    needsPackage ||= origin ? checker.isUnknownSymbol(origin) : node.kind === SyntaxKind.ExportSpecifier;
    const isClass = node.kind === SyntaxKind.ClassDeclaration || node.kind === SyntaxKind.ClassExpression;
    node.forEachChild((child) => {
      if (!needsPackage) visit(child, isClass || (isInMember && node.kind !== SyntaxKind.Block));
    });
  }

  for (const file of files) if (!needsPackage) visit(sourceOf(session, file), false);
  const needs = needsPackage ? undefined : findNeeds(session, roots);
  return needs !== undefined && needs.imports.size + needs.globals.size === 0;
}
