import { type Checker, type Type, TypeFlags } from "typescript/sync";
import type { ItemsFit } from "../../model/catalog.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { isAssignable } from "../types/assignable.ts";
import { lookup } from "./lookup.ts";
import { isUntyped } from "./paths.ts";

/** Where items go: a parameter of one overload, or with `isList` the elements of one. */
export interface Receiver {
  name: string;
  overload: number;
  parameter: number;
  isList: boolean;
}

/** Whether the items of the export `name` of module `from`, or of what it returns, can go to a parameter unconverted. */
export function checkItems(session: Session, receiver: Receiver, from: number, name: string, reach: Reach): ItemsFit {
  const { checker } = session;
  const { reader, lookup: owner } = lookup(session, 0, receiver.name, reach);
  const { type } = lookup(session, from, name, reach);
  const result = type?.getCallSignatures()[0]?.getReturnType() ?? type;
  const whole = result && (checker.getAwaitedType(result) ?? result);
  if (!whole || isUntyped(whole)) return { kind: "fits" };
  const item = itemTypeOf(checker, whole);
  if (!item) return { kind: "not iterable", typeName: reader.nameOf(whole) };

  const signature = owner.kind === "found" ? owner.target.signatures[receiver.overload] : undefined;
  const parameter = signature?.parameters[receiver.parameter];
  const declared = parameter && reader.parameterTypes.get(parameter);
  const bound = declared && (checker.getBaseConstraintOfType(declared) ?? declared);
  const wanted = bound && receiver.isList ? itemTypeOf(checker, bound.getNonNullableType()) : bound;
  const isOpen = !wanted || isUntyped(wanted) || wanted.flags & TypeFlags.TypeParameter || item.flags & TypeFlags.Any;
  if (isOpen || isAssignable(checker, item, wanted)) return { kind: "fits" };
  return { kind: "mistyped", typeName: reader.nameOf(item), wanted: reader.nameOf(wanted) };
}

/** What `for await` would give. Text is iterable too, but is never meant as its characters. */
function itemTypeOf(checker: Checker, type: Type): Type | undefined {
  if (type.flags & TypeFlags.Primitive) return undefined;
  const resultOf = (owner: Type | undefined, test: RegExp) => {
    const method = owner?.getProperties().find(({ escapedName }) => test.test(String(escapedName)));
    return method && checker.getTypeOfSymbol(method).getCallSignatures()[0]?.getReturnType();
  };
  const next = resultOf(resultOf(type, /@asyncIterator\b/) ?? resultOf(type, /@iterator\b/), /^next$/);
  const step = next && (checker.getAwaitedType(next) ?? next);
  if (!step || isUntyped(step)) return step;
  const typeOf = (owner: Type, key: string) => {
    const property = owner.getProperty(key);
    return property && checker.getTypeOfSymbol(property);
  };
  const isLast = (one: Type) => {
    const done = typeOf(one, "done");
    return done?.isLiteralType() && done.value === true;
  };
  const yielded = (step.isUnionType() ? step.getTypes() : [step]).find((one) => !isLast(one));
  return yielded && typeOf(yielded, "value");
}
