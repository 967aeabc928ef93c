import { getJSDocCommentsAndTags, isJSDoc, isJSDocSatisfiesTag, isJSDocTypeTag, type Node } from "typescript/ast";
import type { Checker } from "typescript/sync";
import type { Shape } from "../../model/shape.ts";

/* What JavaScript leaves without a type: by saying nothing, or by naming a type that can't be found. */

export const UNTYPED: Shape = { kind: "any", isUntyped: true };

export const isInJavaScript = (node: Node | undefined): boolean =>
  node !== undefined && /\.[cm]?jsx?$/.test(node.getSourceFile().fileName);

/** For a parameter that is known only by its default or its pattern, as `options = {}` and `{ force }` are. */
export function asUntyped(shape: Shape, depth = 0): Shape {
  if (shape.kind === "any") return UNTYPED;
  if (shape.kind === "list" && shape.element.kind === "any") return { ...shape, element: UNTYPED };
  if (shape.kind !== "object" || shape.name || depth > 2) return shape;
  const fields = shape.fields.map((field) => ({ ...field, shape: asUntyped(field.shape, depth + 1) }));
  return { ...shape, fields, index: shape.index && { ...shape.index, value: asUntyped(shape.index.value, depth + 1) } };
}

/** The `@type` or `@satisfies` of a whole function, or of an object of functions, if it can't be resolved. */
export function unresolvedTag(checker: Checker, declaration: Node | undefined): Node | undefined {
  if (!declaration || !isInJavaScript(declaration)) return undefined;
  const { initializer } = declaration as { initializer?: Node };
  const comments = [declaration, initializer].flatMap((node) => (node ? getJSDocCommentsAndTags(node) : []));
  const tags = comments.flatMap((one) => (isJSDoc(one) ? [...(one.tags ?? [])] : [one]));
  return tags
    .flatMap((tag) =>
      isJSDocTypeTag(tag) || isJSDocSatisfiesTag(tag) ? ((tag.typeExpression as { type?: Node }).type ?? []) : [],
    )
    .find((written) => checker.getTypeAtLocation(written).isErrorType());
}
