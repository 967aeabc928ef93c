import { type Node, SyntaxKind } from "typescript/ast";
import { type Checker, type Type, TypeFlags } from "typescript/sync";
import { typesIn } from "./unions.ts";

/* What a function returns. A call needs to know only whether that is nothing, which decides who gets stdout. */

type Parts = { body?: Node; expression?: Node; parameters?: unknown };

/** A constructor doesn't count, since fields take their types from its body. */
export const isFunction = (node: Node): boolean =>
  (node as Parts).parameters !== undefined && node.kind !== SyntaxKind.Constructor;

/** Whether a function's body returns or yields anything. */
export function givesResult(fn: Node): boolean {
  const { body } = fn as Parts;
  const gives = (node: Node): boolean =>
    node.kind === SyntaxKind.YieldExpression ||
    (node.kind === SyntaxKind.ReturnStatement && (node as Parts).expression !== undefined) ||
    (!isFunction(node) && (node.forEachChild(gives) ?? false));
  return body !== undefined && (body.kind !== SyntaxKind.Block || gives(body));
}

function partsOf(checker: Checker, type: Type): readonly Type[] {
  const awaited = (type.flags & TypeFlags.Primitive ? type : checker.getAwaitedType(type)) ?? type;
  return typesIn(awaited);
}

export const isNothing = (checker: Checker, type: Type): boolean =>
  partsOf(checker, type).every(({ flags }) => flags & (TypeFlags.Void | TypeFlags.Undefined | TypeFlags.Never));

export const isVague = (checker: Checker, type: Type): boolean =>
  partsOf(checker, type).some(({ flags }) => flags & TypeFlags.AnyOrUnknown);
