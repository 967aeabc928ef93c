import { type Checker, SymbolFlags, type Type, TypeFlags } from "typescript/sync";
import { isUntyped } from "../exports/paths.ts";
import { typesIn } from "./unions.ts";

/** By name, since an order may well have all the fields of a user. A query's rows have no name, and go by their fields. */
export function isOwnType(checker: Checker, given: Type, declared: Type): boolean {
  const [item, wanted] = [withoutReadonly(given), withoutReadonly(declared.getNonNullableType())];
  if (isUntyped(item) || item.flags & TypeFlags.Primitive || wanted.flags & TypeFlags.AnyOrUnknown) return false;
  if (!checker.isTypeAssignableTo(item, wanted)) return false;
  const names = namesOf(item);
  if (names.length === 0) return checker.isTypeAssignableTo(wanted, item);
  return [wanted, ...typesIn(wanted)].some((one) => names.includes(nameOf(one) as number));
}

/** Whether a class is wanted, and what fits it is declared as something else: a user where a team is wanted. */
export function isLookalike(given: Type, declared: Type): boolean {
  const wanted = withoutReadonly(declared.getNonNullableType()).getSymbol();
  const names = namesOf(withoutReadonly(given.getNonNullableType()));
  return (
    wanted !== undefined && (wanted.flags & SymbolFlags.Class) !== 0 && names.length > 0 && !names.includes(wanted.id)
  );
}

const withoutReadonly = (type: Type) =>
  (type.getAliasSymbol()?.name === "Readonly" && type.getAliasTypeArguments()[0]) || type;

function nameOf(type: Type): number | undefined {
  const symbol = type.getAliasSymbol() ?? type.getSymbol();
  return symbol && /^[\p{L}$]/u.test(symbol.name) ? symbol.id : undefined;
}

/** Its own, and those of what it extends. */
function namesOf(type: Type): number[] {
  const parts = type.isIntersectionType() ? type.getTypes() : type.isClassOrInterface() ? type.getBaseTypes() : [];
  return [nameOf(type) ?? [], (parts ?? []).flatMap(namesOf)].flat();
}
