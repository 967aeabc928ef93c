import { isIdentifier, type Node, SyntaxKind } from "typescript/ast";
import { type Checker, type Signature, type Type, TypeFlags } from "typescript/sync";

/* What a function returns. A call needs to know only whether that is nothing, which decides who gets stdout. */

type Parts = { body?: Node; expression?: Node; parameters?: unknown };

/** A constructor doesn't count, since fields take their types from its body. */
export const isFunction = (node: Node): boolean =>
  (node as Parts).parameters !== undefined && node.kind !== SyntaxKind.Constructor;

/** The expressions that a function returns, and its `yield`s. */
export function resultsOf(fn: Node): Node[] {
  const { body } = fn as Parts;
  if (body?.kind !== SyntaxKind.Block) return body ? [body] : [];
  const found: Node[] = [];
  function visit(node: Node): void {
    const { expression } = node as Parts;
    if (node.kind === SyntaxKind.YieldExpression) found.push(node);
    if (node.kind === SyntaxKind.ReturnStatement && expression) found.push(expression);
    if (!isFunction(node)) node.forEachChild(visit);
  }
  visit(body);
  return found;
}

function partsOf(checker: Checker, type: Type): readonly Type[] {
  const awaited = (type.flags & TypeFlags.Primitive ? type : checker.getAwaitedType(type)) ?? type;
  return awaited.isUnionType() ? awaited.getTypes() : [awaited];
}

export const isNothing = (checker: Checker, type: Type): boolean =>
  partsOf(checker, type).every(({ flags }) => flags & (TypeFlags.Void | TypeFlags.Undefined | TypeFlags.Never));

const isVague = (checker: Checker, type: Type) =>
  partsOf(checker, type).some(({ flags }) => flags & TypeFlags.AnyOrUnknown);

/** Whether that is certain even where some types are missing, as for `return rows[0]`. */
export function isResultKnown(checker: Checker, signature: Signature): boolean {
  if (!isVague(checker, signature.getReturnType())) return true;
  function isValue(node: Node): boolean {
    if (node.kind === SyntaxKind.ElementAccessExpression) return true;
    if (isIdentifier(node) && checker.getSymbolAtLocation(node)?.valueDeclaration?.kind === SyntaxKind.BindingElement)
      return true;
    const type = checker.getTypeAtLocation(node);
    return type !== undefined && !isVague(checker, type) && !isNothing(checker, type);
  }
  const declaration = signature.declaration?.resolve();
  return declaration !== undefined && resultsOf(declaration).some(isValue);
}
