import type { Type } from "typescript/sync";

/** A union's members, or any other type alone. */
export const typesIn = (type: Type | undefined): readonly Type[] =>
  type?.isUnionType() ? type.getTypes() : type ? [type] : [];
