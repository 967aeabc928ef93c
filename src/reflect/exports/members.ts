import { isBinaryExpression, isExportAssignment, isIdentifier, type Node, SyntaxKind } from "typescript/ast";
import { type Checker, SymbolFlags, type Symbol as TsSymbol, type Type, TypeFlags } from "typescript/sync";
import type { Step } from "../../model/catalog.ts";
import { isForbidden } from "../../model/names.ts";
import { readDocs, tagTexts } from "../types/docs.ts";
import { platformName } from "../types/platform-types.ts";

/** Something that a dotted path can reach. */
export interface Member {
  name: string;
  /** None for an entry of a table, or a member of something untyped. */
  symbol?: TsSymbol;
  /** From its owner to it. */
  steps: Step[];
  /** Read on demand: a module may have thousands of members. None where nothing is declared. */
  type(): Type | undefined;
}

/** A module's exports that are values. With `module.exports = x` they are the members of `x`, and `x` as the default. */
export function exportsOf(checker: Checker, module: TsSymbol): { members: Member[]; whole?: Type } {
  const assigned = [...module.getExports().values()].find((symbol) => symbol.name === "export=");
  if (!assigned) return { members: propertiesOf(checker, checker.getTypeOfSymbol(module), []) };

  const whole = checker.getTypeOfSymbol(assigned);
  const members = propertiesOf(checker, whole, []);
  const isTaken = (name: string) => members.some((member) => member.name === name);
  for (const symbol of [...checker.getExportsOfModule(module), ...module.getExports().values()]) {
    const isValue =
      symbol.flags & (SymbolFlags.Value | SymbolFlags.Alias) && resolved(checker, symbol).flags & SymbolFlags.Value;
    if (isValue && symbol.name !== "export=" && isNameable(symbol.name) && !isTaken(symbol.name))
      members.push(memberFor(checker, symbol, []));
  }
  const isBagOfExports = members.length > 0 && !isCallable(whole);
  if (!isTaken("default") && !isBagOfExports) {
    members.unshift({
      name: "default",
      symbol: assigned,
      steps: [{ kind: "member", key: "default" }],
      type: () => whole,
    });
  }
  return { members, whole };
}

/** The members of a value. A class has its statics, and then the members of an instance. */
export function membersOf(checker: Checker, type: Type): Member[] {
  if (type.flags & (TypeFlags.Primitive | TypeFlags.AnyOrUnknown) || isCollection(checker, type)) return [];
  const own = propertiesOf(checker, type, []);
  const instance = type.getConstructSignatures()[0]?.getReturnType();
  const inherited = instance ? propertiesOf(checker, instance, [{ kind: "new" }]) : [];
  return [...own, ...inherited.filter(({ name }) => !own.some((member) => member.name === name))];
}

/** The type of the entries of a Map, a Record or an array, whose keys no type lists. */
export function entryTypeOf(checker: Checker, type: Type): Type | undefined {
  if (type.flags & TypeFlags.Primitive) return undefined;
  if (isMap(type) && type.isTypeReference()) return checker.getTypeArguments(type)[1];
  return type.getStringIndexType() ?? type.getNumberIndexType();
}

const isMap = (type: Type) => /^(Readonly)?Map$/.test(platformName(type) ?? "");

/** Its keys are the user's, so `handlers.clear` must mean an entry and never empty the table. */
const isCollection = (checker: Checker, type: Type) =>
  isMap(type) || checker.isArrayType(type) || checker.isTupleType(type);

export const isCallable = (type: Type): boolean =>
  type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0;

function propertiesOf(checker: Checker, type: Type, before: Step[]): Member[] {
  if (type.flags & (TypeFlags.Primitive | TypeFlags.AnyOrUnknown) || platformName(type) === "Function") return [];
  return type
    .getProperties()
    .filter((symbol) => isNameable(symbol.name) && !isFromBasePrototype(symbol))
    .map((symbol) => memberFor(checker, symbol, before));
}

/** An interface that extends `Function` or `Object` lists their members as its own. */
function isFromBasePrototype(symbol: TsSymbol): boolean {
  const isLibrary = /\/lib\.[^/]+\.d\.ts$/.test(symbol.declarations[0]?.path ?? "");
  return isLibrary && /^(Object|(Callable|Newable)?Function)$/.test(symbol.getParent()?.name ?? "");
}

/** Not a symbol key, a `#private` name, or the mark of compiled ESM. */
export const isNameable = (name: string): boolean =>
  !isForbidden(name) && !/^(__@|__#|#|\ufffd|þ|__esModule$)/.test(name);

function memberFor(checker: Checker, symbol: TsSymbol, before: Step[]): Member {
  const type = () => {
    const declared = checker.getTypeOfSymbol(symbol);
    return declared.isUnionType() ? declared.getNonNullableType() : declared;
  };
  return { name: symbol.name, symbol, steps: [...before, { kind: "member", key: symbol.name }], type };
}

export const resolved = (checker: Checker, symbol: TsSymbol): TsSymbol =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** Where a member is declared, behind any re-exports. */
export function declarationOf(checker: Checker, { symbol }: Member): Node | undefined {
  const origin = symbol && resolved(checker, symbol);
  return (origin?.valueDeclaration ?? origin?.declarations[0])?.resolve();
}

export function hasModifier(node: Node | undefined, ...kinds: SyntaxKind[]): boolean {
  return node?.getModifiers()?.some((modifier) => kinds.includes(modifier.kind)) ?? false;
}

export const isHidden = (node: Node | undefined): boolean =>
  hasModifier(node, SyntaxKind.PrivateKeyword, SyntaxKind.ProtectedKeyword);

export const isPrivate = ({ symbol }: Member): boolean =>
  symbol !== undefined &&
  (symbol.flags & SymbolFlags.ClassMember) !== 0 &&
  isHidden(symbol.valueDeclaration?.resolve());

/** The names that a member also answers to: those of `@alias`, and a default export's own. */
export function aliasesOf(checker: Checker, member: Member): string[] {
  const declaration = declarationOf(checker, member);
  const tagged = tagTexts(readDocs(declaration), "alias").flatMap((text) => text.match(/^\S+/) ?? []);
  const own = member.name === "default" ? ownName(declaration) : undefined;
  return [...(own === undefined ? [] : [own]), ...tagged].filter((alias) => alias !== member.name);
}

/** The name under which a declaration is known in its own file. */
export function ownName(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  if (isIdentifier(node)) return node.text;
  if (isExportAssignment(node)) return ownName(node.expression);
  if (isBinaryExpression(node)) return ownName(node.right);
  const { name } = node as { name?: Node };
  return name && isIdentifier(name) ? name.text : undefined;
}
