import {
  isArrowFunction,
  isBinaryExpression,
  isCallExpression,
  isExportDeclaration,
  isFunctionDeclaration,
  isFunctionExpression,
  isIdentifier,
  isIfStatement,
  isNewExpression,
  isParenthesizedExpression,
  isPropertyAccessExpression,
  isVariableStatement,
  type Node,
  type SourceFile,
  SyntaxKind,
} from "typescript/ast";
import type { EntryCall, Module } from "../../model/catalog.ts";
import { type Session, sourceOf } from "../compiler/session.ts";
import { declarationOf, hasModifier, type Member, ownName } from "./members.ts";

/** Nodes whose bodies don't run where they stand. */
export const DEFERRED = new Set([
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.FunctionExpression,
  SyntaxKind.ArrowFunction,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.GetAccessor,
  SyntaxKind.SetAccessor,
  SyntaxKind.Constructor,
  SyntaxKind.PropertyDeclaration,
]);
const SHORT_CIRCUITS = new Set([
  SyntaxKind.AmpersandAmpersandToken,
  SyntaxKind.BarBarToken,
  SyntaxKind.QuestionQuestionToken,
]);
/** Functions that are sure to call what they are given. */
const RUNNERS = /(^|\.)(then|finally|setTimeout|setImmediate|setInterval|nextTick|queueMicrotask)$/;
/** Names that a module may also call to set itself up, so they count only in its last statement. */
const LAST_CALLS = ["run", "seed"];
/** These empty and fill a database, so they count in any statement that does nothing else. */
const SEEDS = ["seed", "runSeed", "seedDb", "seedDatabase"];

/**
 * A top-level statement that calls `main`, the default export or the requested function, under no condition,
 * one that only calls the module's own seed function, or a last one that calls its own `run` or `seed`.
 */
export function findEntryCall(
  session: Session,
  index: number,
  exports: Member[],
  path: Member[],
): EntryCall | undefined {
  const module = session.modules[index] as Module;
  if (module.kind !== "file") return undefined;
  const localName = (member: Member | undefined) => member && localNameOf(session, member);
  const [head, ...tail] = path;
  const requested = [head?.name, localName(head)].map(
    (name) => name && [name, ...tail.map((member) => member.name)].join("."),
  );
  const names = new Set(
    ["main", localName(exports.find(({ name }) => name === "default")), ...requested].filter(Boolean),
  );

  const source = sourceOf(session, module.path);
  const { calls, ownCall } = topCallsIn(source);
  const call = calls.find(({ callee }) => names.has(callee))?.call ?? ownCall;
  if (!call) return undefined;
  const { line } = source.getLineAndCharacterOfPosition(call.getStart());
  return { line: line + 1, text: source.text.slice(source.getLineStarts()[line]).split(/\r?\n/, 1)[0]?.trim() ?? "" };
}

/** The paths from a module's exports that it calls as it loads, such as `handlers.reset`. */
export function pathsCalled(session: Session, index: number, exports: Member[]): string[][] {
  const { calls } = topCallsIn(sourceOf(session, (session.modules[index] as Module).path));
  return calls.flatMap(({ callee }) => {
    const [head, ...tail] = callee.split(".");
    const renamed = tail.length > 0 ? exports.filter((member) => localNameOf(session, member) === head) : [];
    return [callee.split("."), ...renamed.map(({ name }) => [name, ...tail])];
  });
}

const localNameOf = ({ checker }: Session, member: Member) => ownName(declarationOf(checker, member));

interface TopCalls {
  /** All that are made under no condition, in order. */
  calls: { callee: string; call: Node }[];
  ownCall: Node | undefined;
}

/** Kept, since a build asks about every export. */
const topCalls = new WeakMap<SourceFile, TopCalls>();

function topCallsIn(source: SourceFile): TopCalls {
  if (!topCalls.has(source)) {
    const statements = [...source.statements];
    const calls: TopCalls["calls"] = [];
    findIn(statements, (callee, call) => {
      calls.push({ callee: plainName(callee), call });
      return false;
    });
    topCalls.set(source, { calls, ownCall: findOwnCall(statements) });
  }
  return topCalls.get(source) as TopCalls;
}

const plainName = (callee: string) => callee.replace(/^(module\.)?exports\.|\.(call|apply)$/g, "");

function findOwnCall(statements: Node[]): Node | undefined {
  const ownAmong = (names: string[], isOwn: (value: Node) => boolean) =>
    statements.flatMap((statement) => declaredFunctions(statement, isOwn)).filter((name) => names.includes(name));
  const [seeds, lasts] = [ownAmong(SEEDS, holdsFunction), ownAmong(LAST_CALLS, isFunctionValue)];
  const seeding = findIn(statements, (callee, call) => seeds.includes(plainName(callee)) && standsAlone(call));
  if (seeding) return seeding;
  const last = statements.findLast((statement) => !isAfterword(statement));
  if (!last || statements.some(returnsEarly)) return undefined;
  return findIn([last], (callee) => lasts.includes(plainName(callee)));
}

/** Whether a call's result is at most awaited or handled, and not used as data. */
function standsAlone({ parent }: Node): boolean {
  if (parent.kind === SyntaxKind.ExpressionStatement || isArrowFunction(parent)) return true;
  if (isPropertyAccessExpression(parent))
    return /^(then|catch|finally)$/.test(parent.name.text) && standsAlone(parent.parent);
  const passesOn = [SyntaxKind.AwaitExpression, SyntaxKind.VoidExpression, SyntaxKind.ParenthesizedExpression];
  return passesOn.includes(parent.kind) && standsAlone(parent);
}

const isFunctionValue = (node: Node) => isArrowFunction(node) || isFunctionExpression(node);

/** As `traced(async () => …)` does. */
const holdsFunction = (node: Node): boolean => isFunctionValue(node) || (node.forEachChild(holdsFunction) ?? false);

function declaredFunctions(statement: Node, isOwn: (value: Node) => boolean): string[] {
  if (isFunctionDeclaration(statement)) return statement.body ? [ownName(statement) ?? ""] : [];
  if (!isVariableStatement(statement)) return [];
  return [...statement.declarationList.declarations]
    .filter(({ initializer }) => initializer && isOwn(initializer))
    .map((declaration) => ownName(declaration) ?? "");
}

/** What may follow a script's last call and leave it the last: hoisted helpers, types and `export {}`. */
function isAfterword(statement: Node): boolean {
  if (isFunctionDeclaration(statement)) return !hasModifier(statement, SyntaxKind.ExportKeyword);
  if (isExportDeclaration(statement))
    return statement.exportClause !== undefined && !statement.exportClause.forEachChild(() => true);
  return [SyntaxKind.EmptyStatement, SyntaxKind.InterfaceDeclaration, SyntaxKind.TypeAliasDeclaration].includes(
    statement.kind,
  );
}

function findIn(statements: Node[], isEntry: (callee: string, call: Node) => boolean): Node | undefined {
  const search = (node: Node): Node | undefined => {
    if (DEFERRED.has(node.kind)) return undefined;
    if (isIfStatement(node)) return search(node.expression);
    if (node.kind === SyntaxKind.ConditionalExpression || node.kind === SyntaxKind.SwitchStatement) return undefined;
    if (isBinaryExpression(node) && SHORT_CIRCUITS.has(node.operatorToken.kind)) return search(node.left);
    if (node.kind === SyntaxKind.Block) return findIn([...node.childrenIter()], isEntry);
    if (!isCallExpression(node)) return node.forEachChild(search);

    const runs = (fn: Node): Node | undefined => {
      if (isParenthesizedExpression(fn)) return runs(fn.expression);
      if (isArrowFunction(fn) || isFunctionExpression(fn)) return fn.body && search(fn.body);
      return isEntry(dottedName(fn), node) ? node : undefined;
    };
    const callbacks = RUNNERS.test(dottedName(node.expression)) ? [...node.arguments] : [];
    return [node.expression, ...callbacks].map(runs).find(Boolean) ?? node.forEachChild(search);
  };

  for (const statement of statements) {
    const found = search(statement);
    if (found || returnsEarly(statement)) return found;
  }
  return undefined;
}

/** `if (require.main !== module) return;` guards all that follows it. */
function returnsEarly(statement: Node): boolean {
  const isReturn = (node: Node) => node.kind === SyntaxKind.ReturnStatement;
  return (
    isIfStatement(statement) &&
    (isReturn(statement.thenStatement) || statement.thenStatement.forEachChild(isReturn) === true)
  );
}

/** `Job.run` for `new Job().run`, with `?` for any part that isn't a name. */
function dottedName(node: Node): string {
  if (isIdentifier(node)) return node.text;
  if (isNewExpression(node) || isParenthesizedExpression(node)) return dottedName(node.expression);
  return isPropertyAccessExpression(node) ? `${dottedName(node.expression)}.${node.name.text}` : "?";
}
