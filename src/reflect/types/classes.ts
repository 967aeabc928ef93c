import { isClassLikeDeclaration, type Node, SyntaxKind } from "typescript/ast";
import {
  SymbolFlags,
  type Signature as TsSignature,
  type Symbol as TsSymbol,
  type Type,
  TypeFlags,
} from "typescript/sync";
import type { Field, Shape, ShapeOf } from "../../model/shape.ts";
import { isProjectSource } from "../compiler/compiler.ts";
import { hasModifier, isCallable, isHidden, isNameable } from "../exports/members.ts";
import { classRefOf } from "./class-ref.ts";
import { readFields } from "./objects.ts";
import type { ShapeReader } from "./shapes.ts";
import { typesIn } from "./unions.ts";

/* The classes whose instances words can make: value classes and data classes. */

/** For a class that writes itself as text, and is made from that text again. */
export function readValueClass(reader: ShapeReader, type: Type): ShapeOf<"value"> | undefined {
  const { checker } = reader.session;
  const symbol = type.getSymbol();
  if (!symbol || !(symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface))) return undefined;
  if (!type.getProperties().some(({ name }) => name === "toString" || name === "toJSON")) return undefined;

  const takesText = (signature: TsSignature) => {
    const [first] = signature.getParameters();
    const wanted = first && checker.getTypeOfSymbol(first);
    // A string also fits `any` and `{}`, but a class that takes those is more likely a model that takes its fields.
    const kinds = TypeFlags.String | (isUntypedJavaScript(signature) ? TypeFlags.AnyOrUnknown : 0);
    const fits = wanted && typesIn(wanted).some(({ flags }) => flags & kinds);
    return fits && needsAtMost(1, signature) && isPublic(signature);
  };
  // An interface may describe the instances of a variable of the same name, as in the platform and in big.js.
  const owner =
    symbol.flags & SymbolFlags.Value
      ? symbol
      : checker.resolveName(symbol.name, SymbolFlags.Value, symbol.declarations[0]?.resolve());
  if (!owner) return undefined;
  const statics = checker.getTypeOfSymbol(owner);
  const from = statics.getProperty("from");
  const hasFrom = from && checker.getTypeOfSymbol(from).getCallSignatures().some(takesText);
  const isMade = hasFrom || (!isAbstract(symbol) && statics.getConstructSignatures().some(takesText));
  const ref = isMade ? classRefOf(reader.session, type) : undefined;
  return ref && { kind: "value", ref, by: hasFrom ? "from" : "new", instance: reader.exportShape(type, false) };
}

/** Whether this is a class of the project's own that holds data, and needs no argument to be constructed. */
export function isDataClass({ session }: ShapeReader, type: Type): boolean {
  const symbol = type.getSymbol();
  if (!symbol || !isOwnClass(symbol)) return false;
  const constructors = session.checker.getTypeOfSymbol(symbol).getConstructSignatures();
  if (!constructors.some((one) => needsAtMost(0, one) && isPublic(one))) return false;
  return type.getProperties().some((one) => one.flags & SymbolFlags.Property && isField(session.checker, one, type));
}

/** Whether the project's own source declares this class, and it can have instances. */
export const isOwnClass = (symbol: TsSymbol): boolean =>
  (symbol.flags & SymbolFlags.Class) !== 0 &&
  isProjectSource(symbol.valueDeclaration?.path ?? ".d.ts") &&
  !isAbstract(symbol);

/** `type` has the fields: it is the class, or an intersection that adds to it. */
export function readDataClass(reader: ShapeReader, type: Type, ofClass: Type, instance: Shape): Shape {
  const { checker } = reader.session;
  const properties = type.getProperties().filter((property) => isField(checker, property, ofClass));
  const fields = readFields(reader, properties).map((field, index) =>
    withInitial(field, properties[index] as TsSymbol),
  );
  const ref = classRefOf(reader.session, ofClass);
  const name = ref?.name ?? ofClass.getSymbol()?.name;
  const makes = ref
    ? ({ as: "data", ref } as const)
    : isBare(ofClass)
      ? ({ as: "plain" } as const)
      : ({ as: "unexported" } as const);
  return { kind: "object", name, fields, instance, makes, isPartial: reader.isPartial };
}

/** What a package's base class keeps for itself is no field of the user's. */
function isField(checker: ShapeReader["session"]["checker"], property: TsSymbol, ofClass: Type): boolean {
  if (!(property.flags & (SymbolFlags.Property | SymbolFlags.SetAccessor)) || !isNameable(property.name)) return false;
  const [declaration] = property.declarations;
  if (!declaration) return true;
  const node = declaration.resolve();
  const owner = isProjectSource(declaration.path) ? undefined : node?.parent;
  if (owner && (isClassLikeDeclaration(owner) || (hasMethods(owner) && ofClass.getProperty(property.name))))
    return false;
  return !isHidden(node) && !(initialOf(node) && isCallable(checker.getTypeOfSymbol(property)));
}

/** A base class may be typed by an interface, as Lucid's is. One with no methods is only a list of fields. */
const hasMethods = (owner: Node) =>
  (owner as { members?: readonly Node[] }).members?.some(({ kind }) => kind === SyntaxKind.MethodSignature);

/** A field is optional if it has an initial value, or the constructor gives it one. */
function withInitial(field: Field, property: TsSymbol): Field {
  const node = property.declarations[0]?.resolve();
  const initial = initialOf(node)?.getText();
  if (initial !== undefined) return { ...field, optional: true, default: initial, defaultIsClaimed: undefined };
  const members = node && isClassLikeDeclaration(node.parent) ? [...node.parent.members] : [];
  const code = members.filter(({ kind }) => kind === SyntaxKind.Constructor).map((one) => one.getText());
  const assigned = [...code.join("\n").matchAll(/\bthis\.([\w$]+)\s*(?:\?\?|\|\|)?=(?!=)/g)].map(([, name]) => name);
  const isSet = property.flags & SymbolFlags.SetAccessor || node?.kind === SyntaxKind.BinaryExpression;
  return isSet || assigned.includes(field.name) ? { ...field, optional: true } : field;
}

export const initialOf = (node: Node | undefined) => (node as { initializer?: Node } | undefined)?.initializer;

/** Whether a plain object serves as well: the class only declares fields, and its file never tests for it. */
function isBare(type: Type): boolean {
  const node = type.getSymbol()?.valueDeclaration?.resolve();
  if (!node || !isClassLikeDeclaration(node) || node.heritageClauses?.some((one) => /^extends/.test(one.getText())))
    return false;
  const onlyDeclares = node.members.every((one) => one.kind === SyntaxKind.PropertyDeclaration && !initialOf(one));
  return onlyDeclares && !node.getSourceFile().text.includes(`instanceof ${node.name?.text}`);
}

export function needsAtMost(count: number, signature: TsSignature): boolean {
  return signature
    .getParameters()
    .slice(count)
    .every((parameter) => {
      const node = parameter.valueDeclaration?.resolve() as { questionToken?: Node; dotDotDotToken?: Node } & Node;
      return node?.questionToken ?? node?.dotDotDotToken ?? initialOf(node);
    });
}

const isUntypedJavaScript = ({ declaration }: TsSignature) => /\.[cm]?jsx?$/.test(declaration?.path ?? "");

export const isPublic = ({ declaration }: TsSignature): boolean => !isHidden(declaration?.resolve());

const isAbstract = (symbol: TsSymbol) => hasModifier(symbol.valueDeclaration?.resolve(), SyntaxKind.AbstractKeyword);
