import {
  isExportDeclaration,
  isIdentifier,
  isImportDeclaration,
  isImportTypeNode,
  isStringLiteral,
  type Node,
} from "typescript/ast";
import { type Checker, SymbolFlags, type Symbol as TsSymbol } from "typescript/sync";

/** The import that failed, and so left the type written in `declaration` unresolved. */
export function missingImport(
  checker: Checker,
  declaration: Node | undefined,
  seen = new Set<Node>(),
): string | undefined {
  const written = (declaration as { type?: Node } | undefined)?.type;
  if (!written || seen.has(written)) return undefined;
  seen.add(written);

  const search = (node: Node): string | undefined => {
    if (isImportTypeNode(node) && checker.getTypeFromTypeNode(node).isErrorType())
      return node.argument.getText().slice(1, -1);
    if (!isIdentifier(node)) return node.forEachChild(search);
    const symbol = checker.resolveName(node.text, SymbolFlags.All, node);
    if (!symbol) return undefined;
    if (!(symbol.flags & SymbolFlags.Alias)) return missingImport(checker, symbol.declarations[0]?.resolve(), seen);
    const origin = checker.getAliasedSymbol(symbol);
    return checker.isUnknownSymbol(origin)
      ? brokenLink(checker, symbol)
      : missingImport(checker, origin.declarations[0]?.resolve(), seen);
  };
  return search(written);
}

/** The last specifier in a chain of imports and re-exports that leads nowhere. */
export function brokenLink(checker: Checker, alias: TsSymbol, depth = 0): string | undefined {
  const next = depth < 20 ? checker.getImmediateAliasedSymbol(alias) : undefined;
  if (next && next.flags & SymbolFlags.Alias) return brokenLink(checker, next, depth + 1);
  for (let node: Node | undefined = alias.declarations[0]?.resolve(); node; node = node.parent) {
    const specifier = isImportDeclaration(node) || isExportDeclaration(node) ? node.moduleSpecifier : undefined;
    if (specifier && isStringLiteral(specifier)) return specifier.text;
  }
  return undefined;
}
