import {
  isAsExpression,
  isBinaryExpression,
  isExportAssignment,
  isIdentifier,
  isObjectLiteralExpression,
  isParenthesizedExpression,
  isPropertyAssignment,
  isSatisfiesExpression,
  isShorthandPropertyAssignment,
  isVariableDeclaration,
  type Node,
} from "typescript/ast";
import type { Checker, Symbol as TsSymbol } from "typescript/sync";
import { type Member, resolved } from "./members.ts";

/**
 * The other names of a path that is reached both through the default export and through a named one.
 * Two named exports are never paired: `up` and `down` may be one function, and are still two calls.
 */
export function findOtherNames(checker: Checker, exports: Member[], path: Member[]): string[] | undefined {
  const main = exports.find(({ name }) => name === "default");
  if (!main) return undefined;
  const names = path.map(({ name }) => name);
  const startsWith = (start: string[]) => start.every((name, position) => names[position] === name);
  const named = exports.filter((member) => member !== main).map(({ name, symbol }) => ({ start: [name], symbol }));
  const byDefault = [
    { start: ["default"], symbol: main.symbol },
    ...writtenProperties(checker, main).map((symbol) => ({ start: ["default", symbol.name], symbol })),
  ];

  const [ours, theirs] = names[0] === "default" ? [byDefault, named] : [named, byDefault];
  const found = ours
    .filter(({ start }) => startsWith(start))
    .flatMap(({ start, symbol }) => {
      const origin = originOf(checker, symbol);
      const same = origin ? theirs.filter((other) => originOf(checker, other.symbol) === origin) : [];
      return same.map((other) => [...other.start, ...names.slice(start.length)].join("."));
    });
  return found.length > 0 ? found : undefined;
}

/** The properties of an object as it is written. Those of its declared type would lead to an interface. */
export function writtenProperties(checker: Checker, { symbol }: Member): readonly TsSymbol[] {
  const origin = originOf(checker, symbol);
  const value = origin && bare(isVariableDeclaration(origin) ? origin.initializer : givenValue(origin));
  return value && isObjectLiteralExpression(value) ? (checker.getTypeAtLocation(value)?.getProperties() ?? []) : [];
}

/** The declaration behind re-exports, `export default up`, `{ up }`, `{ up: migrate }` and `exports.up = up`. */
function originOf(checker: Checker, symbol: TsSymbol | undefined, passed: Node[] = []): Node | undefined {
  const own = symbol && resolved(checker, symbol);
  const node = (own?.valueDeclaration ?? own?.declarations[0])?.resolve();
  if (!node || passed.includes(node)) return undefined;
  if (isShorthandPropertyAssignment(node))
    return originOf(checker, checker.getShorthandAssignmentValueSymbol(node), [...passed, node]);
  const value = bare(givenValue(node));
  return value && isIdentifier(value) ? originOf(checker, checker.getSymbolAtLocation(value), [...passed, node]) : node;
}

function givenValue(node: Node): Node | undefined {
  if (isExportAssignment(node)) return node.expression;
  if (isPropertyAssignment(node)) return node.initializer;
  return isBinaryExpression(node) ? node.right : undefined;
}

function bare(node: Node | undefined): Node | undefined {
  const isWrapped = node && (isParenthesizedExpression(node) || isAsExpression(node) || isSatisfiesExpression(node));
  return isWrapped ? bare(node.expression) : node;
}
