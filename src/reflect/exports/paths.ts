import { isVariableStatement, type Node, SyntaxKind } from "typescript/ast";
import { SymbolFlags, type Type, TypeFlags } from "typescript/sync";
import type { Module } from "../../model/catalog.ts";
import { loosely } from "../../model/names.ts";
import { moduleSymbol, type Session, sourceOf } from "../compiler/session.ts";
import { platformName } from "../types/platform-types.ts";
import { hiddenExports } from "./hidden-exports.ts";
import { aliasesOf, entryTypeOf, exportsOf, isPrivate, type Member, membersOf, ownName } from "./members.ts";
import type { Failure, Place, Tree } from "./walk.ts";

/* Where a dotted name can lead, as a module's types show it. */

export const isUntyped = (type: Type): boolean =>
  (type.flags & TypeFlags.AnyOrUnknown) !== 0 || platformName(type) === "Function";

export function treeOf(session: Session, index: number): Tree<Member> {
  const { checker } = session;
  const isLoose = isLooseModule(session, index);
  return {
    top: topOf(session, index),
    placeIn: (member) => placeOf(session, member.type(), isLoose),
    isOpenDefault: (main) => isLoose && isModel(main.type()),
    aliasesOf: (member) => aliasesOf(checker, member),
    isPrivate,
    whyMissing(name) {
      const symbol = moduleSymbol(session, index);
      if (symbol && checker.getMemberInModuleExports(symbol, name)) return { kind: "type-only" };
      return localNames(session, index).get(loosely(name));
    },
    onMissingMembers(names) {
      // As a plugin adds `jwt` to the app.
      for (const name of names) session.extensible.add(name);
    },
  };
}

/** A JavaScript module, whose types may not show all members. */
function isLooseModule({ modules, roots }: Session, index: number): boolean {
  const { kind, path } = modules[index] as Module;
  return kind === "file" && roots[index] === path && /\.[cm]?jsx?$/.test(path);
}

export function topOf(session: Session, index: number): Place<Member> {
  const { checker, modules, roots } = session;
  const { kind, path } = modules[index] as Module;
  const symbol = moduleSymbol(session, index);
  if (!symbol) return { members: [], entry: entriesOf(undefined) };
  const { members, whole } = exportsOf(checker, symbol);
  const isJavaScript = kind !== "builtin" && roots[index] === path && /\.c?js$/.test(path);
  const hidden = isJavaScript ? hiddenExports(session, path) : undefined;
  if (hidden) {
    const shown = members.filter(({ name }) => !hidden.some((member) => member.name === name));
    return { members: [...hidden, ...shown], entry: entriesOf(undefined) };
  }
  return { members, entry: whole && placeOf(session, whole, isLooseModule(session, index) && isModel(whole)).entry };
}

/** A class that a call made, and whose statics are so known only once loaded. */
const isModel = (type: Type | undefined) =>
  type !== undefined &&
  type.getConstructSignatures().length > 0 &&
  !((type.getSymbol()?.flags ?? 0) & (SymbolFlags.Class | SymbolFlags.Function));

function placeOf({ checker }: Session, type: Type | undefined, isLoose: boolean): Place<Member> {
  if (!type || isUntyped(type)) return { members: [], entry: entriesOf(undefined) };
  const entry = entryTypeOf(checker, type);
  const isOpen = entry !== undefined || (isLoose && !(type.flags & TypeFlags.Primitive));
  return { members: membersOf(checker, type), entry: isOpen ? entriesOf(entry) : undefined };
}

const entriesOf = (type: Type | undefined): Place<Member>["entry"] => ({
  takesDots:
    type !== undefined &&
    !isUntyped(type) &&
    ((type.flags & TypeFlags.Primitive) !== 0 || type.getCallSignatures().length > 0),
  at: (key) => ({
    name: key,
    steps: [{ kind: "entry", key }],
    type: () => (type?.isUnionType() ? type.getNonNullableType() : type),
  }),
});

/** The values that a module declares, by their loose names, with the answer for one that it doesn't export. */
export function localNames(session: Session, index: number): Map<string, Failure> {
  const { kind, path } = session.modules[index] as Module;
  const statements = kind === "file" ? [...sourceOf(session, path).statements] : [];
  const declared = (statement: Node) =>
    isVariableStatement(statement) ? [...statement.declarationList.declarations] : [statement];
  const isValue = ({ kind }: Node) =>
    kind !== SyntaxKind.InterfaceDeclaration && kind !== SyntaxKind.TypeAliasDeclaration;
  const names = statements.flatMap(declared).flatMap((node) => (isValue(node) ? (ownName(node) ?? []) : []));
  const main = statements.find(({ kind }) => kind === SyntaxKind.ExportAssignment)?.getText() ?? "";
  const inDefault = new Set(/^export\s+default\b/.test(main) ? main.split(/[^\w$]+/).map(loosely) : []);
  const answerFor = (name: string): Failure =>
    inDefault.has(name) ? { kind: "unexported", isInDefault: true } : { kind: "unexported" };
  return new Map(names.map(loosely).map((name) => [name, answerFor(name)]));
}
