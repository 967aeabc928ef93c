import {
  getJSDocCommentsAndTags,
  getTextOfJSDocComment,
  isJSDoc,
  isJSDocParameterTag,
  type JSDoc,
  type Node,
  SyntaxKind,
} from "typescript/ast";

/** A declaration's JSDoc. */
export interface Docs {
  description: string;
  /** By name as written, such as `options.port`. */
  parameters: Map<string, string>;
  tags: { name: string; text: string }[];
}

export function readDocs(declaration: Node | undefined): Docs {
  const comment = declaration && getJSDocCommentsAndTags(declaration).findLast(isJSDoc);
  const docs: Docs = { description: textOf(comment?.comment), parameters: new Map(), tags: [] };
  for (const tag of comment?.tags ?? []) {
    const text = textOf(tag.comment);
    if (isJSDocParameterTag(tag)) docs.parameters.set(tag.name.getText(), text.replace(/^- /, ""));
    else docs.tags.push({ name: tag.tagName.text, text });
  }
  docs.description ||= tagTexts(docs, "summary")[0] ?? tagTexts(docs, "description")[0] ?? "";
  return docs;
}

const textOf = (comment: JSDoc["comment"] | undefined) =>
  (getTextOfJSDocComment(comment) ?? "").replaceAll("\r\n", "\n").trim();

export const tagTexts = ({ tags }: Docs, name: string): string[] =>
  tags.filter((tag) => tag.name === name).map((tag) => tag.text);

/** These stand between a function's name and the comment above its statement. */
const WRAPPERS = [
  SyntaxKind.VariableDeclarationList,
  SyntaxKind.VariableStatement,
  SyntaxKind.NamedExports,
  SyntaxKind.ExportDeclaration,
];

/** The question of `@confirm`. TypeScript ignores a comment that follows code on its line, but a guard must hold. */
export function confirmOf(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  const above = node.getSourceFile().text.slice(node.pos, node.getStart());
  const [, unattached] = /\/\*\*[^\n]*?(?<=[\s*])@confirm\b([^\n]*?)\*\/\s*$/.exec(above) ?? [];
  const own = tagTexts(readDocs(node), "confirm")[0] ?? unattached?.trim();
  return own ?? (node.parent && WRAPPERS.includes(node.parent.kind) ? confirmOf(node.parent) : undefined);
}

export const isEmpty = (docs: Docs): boolean =>
  docs.description === "" && docs.tags.length === 0 && docs.parameters.size === 0;
