import { type Checker, SymbolFlags, type Type, TypeFlags } from "typescript/sync";
import type { Fit } from "../model/catalog.ts";
import type { Reach } from "./catalog.ts";
import { lookup } from "./lookup.ts";
import { isCallable } from "./members.ts";
import { isUntyped } from "./paths.ts";
import type { Session } from "./session.ts";

/** Whether an export may be passed where a function or an instance is wanted. */
export function checkFit(
  session: Session,
  owner: { module: number; name: string },
  id: number,
  from: number,
  name: string,
  reach: Reach,
): Fit {
  const { reader } = lookup(session, owner.module, owner.name, reach);
  const { lookup: found, type } = lookup(session, from, name, { private: reach.private });
  if (found.kind !== "found") return found;
  if (found.target.constructors) return { kind: "mistyped", typeName: "a member of an instance that isn't exported" };
  const wanted = reader.exportTypes[id];
  const fits = !type || !wanted || isUntyped(type) || isAssignable(session.checker, type, wanted);
  return fits ? { kind: "fits", target: found.target } : { kind: "mistyped", typeName: reader.nameOf(type) };
}

/** The checker can't assign to `(item: T) => U` with no call to infer from, so there only the kind of thing is compared. */
function isAssignable(checker: Checker, type: Type, wanted: Type): boolean {
  if (checker.isTypeAssignableTo(type, wanted)) return true;
  if (wanted.isUnionType()) return wanted.getTypes().some((member) => isAssignable(checker, type, member));
  if (!isGeneric(checker, wanted, 4) || type.flags & TypeFlags.Primitive) return false;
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
