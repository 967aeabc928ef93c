import type { Node } from "typescript/ast";
import { type Checker, SymbolFlags, type Symbol as TsSymbol, type Type, TypeFlags } from "typescript/sync";
import type { Choice } from "../../model/shape.ts";

/** Literal types as choices, in the order of the source: the checker keeps a union's members in an order of its own. */
export function choicesOf(checker: Checker, literals: Type[], union: Type, usedAt: Node | undefined): Choice[] {
  const alias = literals.length > 1 ? union.getAliasSymbol()?.declarations[0]?.resolve() : undefined;
  const places = [alias, usedAt].filter((node) => node !== undefined);
  const source =
    literals.length > 1 ? [...places.map((node) => node.getText()), ...places.map(textOfFile)].join("\n") : "";

  const enums = new Map<TsSymbol, EnumMember[]>();
  const choices = literals.flatMap((type) => {
    if (!type.isLiteralType()) return [];
    const { value } = type;
    const choice: Choice = typeof value === "bigint" ? { value: String(value), bigint: true } : { value };
    const symbol = type.flags & TypeFlags.EnumLiteral ? type.getSymbol() : undefined;
    const owner = symbol && symbol.flags & SymbolFlags.EnumMember ? symbol.getParent() : symbol;
    if (!owner) return [{ choice, order: positionOf(choice, source) }];
    if (!enums.has(owner)) enums.set(owner, membersOfEnum(checker, owner));
    // `Default = Low` gives one value two names.
    const names = enums.get(owner)?.filter((member) => member.value === value) ?? [];
    return names.map(({ name, order }) => ({ choice: { ...choice, name }, order }));
  });
  return choices.sort((a, b) => a.order - b.order).map(({ choice }) => choice);
}

/** Searching a huge declaration file for each literal would cost more than the order is worth. */
const textOfFile = (node: Node) => node.getSourceFile().text.slice(0, 50_000);

function positionOf({ value }: Choice, source: string): number {
  const spellings = typeof value === "string" ? [`"${value}"`, `'${value}'`] : [String(value)];
  const found = spellings.map((spelling) => source.indexOf(spelling)).filter((position) => position >= 0);
  return Math.min(...found, source.length);
}

interface EnumMember {
  name: string;
  value: unknown;
  order: number;
}

function membersOfEnum(checker: Checker, owner: TsSymbol): EnumMember[] {
  const symbols = [...owner.getExports().values()].filter((symbol) => symbol.flags & SymbolFlags.EnumMember);
  return checker.getTypeOfSymbol(symbols).map((type, index) => {
    const { name, declarations } = symbols[index] as TsSymbol;
    return { name, value: type.isLiteralType() ? type.value : undefined, order: declarations[0]?.index ?? 0 };
  });
}
