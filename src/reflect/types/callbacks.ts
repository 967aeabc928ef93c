import { type Checker, type Type, TypeFlags } from "typescript/sync";
import { typesIn } from "./unions.ts";

const MAY_BE_ABSENT = TypeFlags.Nullable | TypeFlags.AnyOrUnknown;

/** Whether a function's type is `(error, result) => void`. One that must be given an error alone only hears of failures. */
export function isErrorFirst(checker: Checker, type: Type): boolean {
  const [signature] = type.getCallSignatures();
  const [first, second] = signature?.getParameters() ?? [];
  if (!signature || !first) return false;
  if (!(signature.getReturnType().flags & (TypeFlags.Void | TypeFlags.Undefined | TypeFlags.AnyOrUnknown)))
    return false;
  const error = checker.getTypeOfSymbol(first);
  const parts = typesIn(error);
  const isError =
    /^_?err(or)?$/i.test(first.name) || parts.some((part) => /(Error|Exception)$/.test(part.getSymbol()?.name ?? ""));
  return isError && (second !== undefined || parts.some(({ flags }) => flags & MAY_BE_ABSENT));
}
