import { isInterfaceDeclaration } from "typescript/ast";
import { SymbolFlags, type Type } from "typescript/sync";
import { isProjectSource } from "../compiler/compiler.ts";

/** Enough for `Partial<Options>`, where the project's `Options` extends a package's interface that extends a global one. */
const DEEPEST = 4;

/** The interfaces and classes of packages, and of `.d.ts` files, from which an object type has its fields. Others may add to them. */
export function extensibleNames(type: Type, depth = 0): string[] {
  if (depth > DEEPEST || !(type.isObjectType() || type.isIntersectionType())) return [];
  const symbol = type.getSymbol();
  const isNamed = symbol !== undefined && (symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class)) !== 0;
  const declared = isNamed && type.isTypeReference() ? type.getTarget() : type;
  const sources = type.isIntersectionType()
    ? type.getTypes()
    : type.isMappedType()
      ? type.getAliasTypeArguments()
      : (declared.isClassOrInterface() && declared.getBaseTypes()) || [];
  const own = isNamed && symbol.declarations.some(({ path }) => !isProjectSource(path)) ? [symbol.name] : [];
  return [
    ...own,
    ...(type.isMappedType() ? ownersOfFields(type) : []),
    ...sources.flatMap((source) => extensibleNames(source, depth + 1)),
  ];
}

/** Under a name of its own, as in `type Patch = Partial<Job>`, only its fields show what a mapped type was made from. */
const ownersOfFields = (type: Type): string[] =>
  type.getProperties().flatMap(({ declarations: [first] }) => {
    const owner = first && !isProjectSource(first.path) ? first.resolve()?.parent : undefined;
    return owner && isInterfaceDeclaration(owner) ? owner.name.text : [];
  });
