import { type Checker, type Type, TypeFlags } from "typescript/sync";
import { typesIn } from "./unions.ts";

/** What an intersection can be once its generic parts stand for their constraints. None if it has no such part. */
export function formsOfGeneric(checker: Checker, type: Type, parts: readonly Type[]): readonly Type[] | undefined {
  if (!parts.some(({ flags }) => flags & TypeFlags.Instantiable & ~TypeFlags.StringLike)) return undefined;
  const constraint = checker.getBaseConstraintOfType(type);
  if (!constraint || constraint === type) return undefined;
  const forms = typesIn(constraint);
  // In `Fields & (T extends Bad ? "Choose one" : {})` the text is a message for the compiler to show, and no value.
  const isMessage = (part: Type) => part.flags & TypeFlags.StringLike || part.isTupleType();
  const hasFields = parts.some((part) => part.isMappedType());
  const values = forms.filter((form) => !(hasFields && form.isIntersectionType() && form.getTypes().some(isMessage)));
  return values.length > 0 ? values : forms;
}
