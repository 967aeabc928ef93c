import { readFileSync } from "node:fs";
import { SymbolFlags } from "typescript/sync";
import { type Session, sourceOf } from "../compiler/session.ts";
import type { Member } from "./members.ts";

/** The ways in which CommonJS fills its exports where the checker can't follow. */
const FILLS_EXPORTS =
  /__exportStar\(|__toCommonJS\(|__export\(|_export\(exports|Object\.(assign|defineProperties)\((module\.)?exports\b|\bexports\[[^"']|typeof (module|exports)\b/;
/** The list that esbuild leaves for Node's ESM loader to read. */
const ANNOTATION = /\b0\s*&&\s*\(module\.exports\s*=\s*\{([^}]*)\}/;

/** Undefined if the checker sees all of a JavaScript file's exports. Otherwise, those of the rest that its text names. */
export function hiddenExports(session: Session, path: string): Member[] | undefined {
  const { checker } = session;
  const text = readFileSync(path, "utf8");
  const annotated = ANNOTATION.exec(text)?.[1]?.split(",");
  if (!annotated && !FILLS_EXPORTS.test(text)) return undefined;

  // Each export is a getter, such as `add: () => add`, which says where its type is to be found.
  const locals = new Map(
    [...text.matchAll(/([\w$]+):\s*\(\)\s*=>\s*([\w$]+)/g)].reverse().map(([, name, local]) => [name, local]),
  );
  const names = (annotated ?? []).map((name) => name.trim()).filter((name) => /^[\w$]+$/.test(name));
  return names.map((name) => {
    const symbol = checker.resolveName(locals.get(name) ?? name, SymbolFlags.Value, sourceOf(session, path), true);
    return {
      name,
      symbol,
      steps: [{ kind: "member", key: name }],
      type: () => (symbol ? checker.getTypeOfSymbol(symbol) : checker.getAnyType()),
    };
  });
}
