import type { Fit, ItemsFit, Lookup } from "../../model/catalog.ts";
import { loosely } from "../../model/names.ts";

/* Whether an export or its items fit a parameter, whether the checker compares the types or a build has stored them. */

/** Where items go: a parameter of one overload, or with `isList` the elements of one. */
export interface Receiver {
  name: string;
  overload: number;
  parameter: number;
  isList: boolean;
  /** It takes only this field of each, as `--column` names it. */
  field?: string;
  /** Only the items' own named type will do. */
  mustBeOwn?: boolean;
}

/** What an export gives to `--each`. None if its type doesn't tell. */
export type Gives<Type> = { item: Type } | { notIterable: Type } | undefined;

/** One member of a union, or null if it may have any field. */
export type Part<Type> = { fields: [name: string, type: Type][]; index?: Type } | null;

export interface Comparing<Type> {
  nameOf(type: Type): string;
  partsOf(type: Type): Part<Type>[];
  /** The types that a field of this type has, at a row where it has a value. */
  valuesOf(type: Type): Type[];
  takesExport(wanted: Type, type: Type): boolean;
  takesItem(wanted: Type, item: Type): boolean;
  isOwnType(wanted: Type, item: Type): boolean;
}

export function judgeExport<Type>(types: Comparing<Type>, found: Lookup, type?: Type, wanted?: Type): Fit {
  if (found.kind !== "found") return found;
  if (found.target.constructors) return { kind: "mistyped", typeName: "a member of an instance that isn't exported" };
  const fits = type === undefined || wanted === undefined || types.takesExport(wanted, type);
  return fits ? { kind: "fits", target: found.target } : { kind: "mistyped", typeName: types.nameOf(type) };
}

export function judgeItems<Type>(types: Comparing<Type>, to: Receiver, gives: Gives<Type>, wanted?: Type): ItemsFit {
  const untold: ItemsFit = to.mustBeOwn ? { kind: "mistyped", typeName: "unknown", wanted: "" } : { kind: "fits" };
  if (gives && "notIterable" in gives) return { kind: "not iterable", typeName: types.nameOf(gives.notIterable) };
  if (!gives || wanted === undefined) return untold;
  const items = to.field === undefined ? [gives.item] : fieldTypes(types, gives.item, to.field);
  const mistyped = (typeName: string): ItemsFit => ({ kind: "mistyped", typeName, wanted: types.nameOf(wanted) });
  if (!items) return mistyped(`missing from ${types.nameOf(gives.item)}`);
  if (to.mustBeOwn) return types.isOwnType(wanted, gives.item) ? { kind: "fits" } : untold;
  const misfit = items.find((item) => !types.takesItem(wanted, item));
  return misfit === undefined ? { kind: "fits" } : mistyped(types.nameOf(misfit));
}

/** The types that a field has, matched as a column is. None if the type is sure to lack it. */
function fieldTypes<Type>(types: Comparing<Type>, owner: Type, path: string): Type[] | undefined {
  const found = types.partsOf(owner).map((part) => {
    if (!part) return [];
    const named = (name: string) =>
      part.fields.find(([one]) => one === name) ?? part.fields.find(([one]) => loosely(one) === loosely(name));
    const [first = "", ...rest] = named(path) ? [path] : path.split(".");
    const inner = named(first)?.[1] ?? part.index;
    if (inner === undefined) return undefined;
    return rest.length > 0 ? fieldTypes(types, inner, rest.join(".")) : types.valuesOf(inner);
  });
  return found.some(Boolean) ? found.flatMap((some) => some ?? []) : undefined;
}
