import { type Checker, SymbolFlags, type Type, TypeFlags } from "typescript/sync";
import { isCallable } from "../exports/members.ts";

/** Kept, since a build holds every export against each wanted type. */
const generics = new WeakMap<Type, boolean>();

/** The checker can't assign to `(item: T) => U` with no call to infer from, so there only the kind of thing is compared. */
export function isAssignable(checker: Checker, type: Type, wanted: Type): boolean {
  if (checker.isTypeAssignableTo(type, wanted)) return true;
  if (wanted.isUnionType()) return wanted.getTypes().some((member) => isAssignable(checker, type, member));
  if (type.flags & TypeFlags.Primitive) return false;
  if (!generics.has(wanted)) generics.set(wanted, isGeneric(checker, wanted, 4));
  if (!generics.get(wanted)) return false;
  if (isCallable(wanted) || isCallable(type)) return isCallable(wanted) && isCallable(type);
  return wanted.getProperties().every(({ name, flags }) => flags & SymbolFlags.Optional || type.getProperty(name));
}

function isGeneric(checker: Checker, type: Type, depth: number): boolean {
  if (type.flags & TypeFlags.Instantiable & ~TypeFlags.StringLike) return true;
  if (depth === 0 || type.flags & TypeFlags.Primitive) return false;
  const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
  const parts = [
    ...type.getAliasTypeArguments(),
    ...(type.isUnionType() || type.isIntersectionType() ? type.getTypes() : []),
    ...(type.isTypeReference() ? checker.getTypeArguments(type) : []),
    ...signatures.flatMap((one) => [
      one.getReturnType(),
      ...one.getParameters().map((symbol) => checker.getTypeOfSymbol(symbol)),
    ]),
  ];
  return parts.some((part) => isGeneric(checker, part, depth - 1));
}
