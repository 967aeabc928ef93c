import { type Checker, type Type, TypeFlags } from "typescript/sync";
import type { ItemsFit, Parameter } from "../../model/catalog.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { isAssignable } from "../types/assignable.ts";
import { isOwnType } from "../types/own-type.ts";
import type { ShapeReader } from "../types/shapes.ts";
import { typesIn } from "../types/unions.ts";
import { lookup, type Read } from "./lookup.ts";
import { isUntyped } from "./paths.ts";
import { setupExportsOf } from "./providers.ts";
import { type Comparing, type Gives, judgeItems, type Part, type Receiver } from "./verdicts.ts";

/** Whether the items of the export `name` of module `from`, or of what it returns, can go to a parameter unconverted. */
export function checkItems(session: Session, receiver: Receiver, from: number, name: string, reach: Reach): ItemsFit {
  const { reader, lookup: owner } = lookup(session, 0, receiver.name, reach);
  const signature = owner.kind === "found" ? owner.target.signatures[receiver.overload] : undefined;
  const parameter = signature?.parameters[receiver.parameter];
  const wanted = parameter && wantedBy(reader, parameter, receiver.isList);
  return judgeItems(comparing(reader), receiver, givenBy(lookup(session, from, name, reach)), wanted);
}

export function givenBy({ reader: { session }, type, lookup: source }: Read): Gives<Type> {
  const { checker } = session;
  const whole = awaited(checker, type?.getCallSignatures()[0]?.getReturnType() ?? type);
  if (!whole || isUntyped(whole)) return undefined;
  const unwraps = source.kind === "found" && source.target.unwraps;
  // With no `unwrap`, such a value is refused once it is seen, with advice.
  if (!unwraps && isWrapped(whole)) return undefined;
  const item = unwraps ? unwrappedItemOf(session, whole) : itemTypeOf(checker, whole);
  if (item) return { item };
  return unwraps || isObservable(whole) ? undefined : { notIterable: whole };
}

export function wantedBy(reader: ShapeReader, parameter: Parameter, isList: boolean): Type | undefined {
  const { checker } = reader.session;
  const declared = reader.parameterTypes.get(parameter);
  const bound = declared && (checker.getBaseConstraintOfType(declared) ?? declared);
  return bound && isList ? itemTypeOf(checker, bound.getNonNullableType()) : bound;
}

export function comparing(reader: ShapeReader): Comparing<Type> {
  const { checker } = reader.session;
  function partOf(type: Type): Part<Type> {
    if (isUntyped(type) || type.flags & TypeFlags.NonPrimitive) return null;
    const properties = type.getProperties();
    const types = properties.length > 0 ? checker.getTypeOfSymbol(properties) : [];
    return {
      fields: properties.map(({ name }, at) => [name, types[at] as Type]),
      index: type.getIndexInfos()[0]?.valueType,
    };
  }
  return {
    nameOf: (type) => reader.nameOf(type),
    partsOf: (type) => typesIn(type.getNonNullableType()).map(partOf),
    valuesOf: (type) =>
      type.flags & TypeFlags.Unknown ? [] : typesIn(type).filter(({ flags }) => !(flags & TypeFlags.Undefined)),
    takesExport: (wanted, type) => isUntyped(type) || isAssignable(checker, type, wanted),
    takesItem: (wanted, item) =>
      Boolean(isUntyped(wanted) || wanted.flags & TypeFlags.TypeParameter || item.flags & TypeFlags.Any) ||
      isAssignable(checker, item, wanted),
    isOwnType: (wanted, item) => isOwnType(checker, item, wanted),
  };
}

const awaited = (checker: Checker, type: Type | undefined) => type && (checker.getAwaitedType(type) ?? type);

const propertyLike = (owner: Type | undefined, test: RegExp) =>
  owner?.getProperties().find(({ escapedName }) => test.test(String(escapedName)));

function typeOf(checker: Checker, owner: Type | undefined, test: RegExp): Type | undefined {
  const property = propertyLike(owner, test);
  return property && checker.getTypeOfSymbol(property);
}

const resultOf = (checker: Checker, owner: Type | undefined, test: RegExp) =>
  typeOf(checker, owner, test)?.getCallSignatures()[0]?.getReturnType();

/* Types are known by the same marks as values are, in call/result-kind.ts. */

const isObservable = (type: Type) => type.getProperty("subscribe") !== undefined;

const isQuery = (type: Type) => type.getProperty("execute") && propertyLike(type, /^(compile|getQuery)$/);

const isWrapped = (type: Type) =>
  isQuery(type) || propertyLike(type, /@EffectTypeId\b|^~effect\/(Effect|Result|Option)$|^isErr$/);

/** The items that `unwrap` will give, as far as its own type or the usual recipes tell. */
function unwrappedItemOf(session: Session, whole: Type): Type | undefined {
  const { checker } = session;
  const declared = awaited(checker, setupExportsOf(session).unwrap?.signature?.getReturnType());
  const own = declared && !declared.isUnionType() && itemTypeOf(checker, declared);
  if (own) return own.flags & (TypeFlags.Instantiable | TypeFlags.Unknown) ? undefined : own;
  // An Effect or a Result ends its iteration with what it holds.
  const inner = isQuery(whole)
    ? awaited(checker, resultOf(checker, whole, /^execute$/))
    : isWrapped(whole)
      ? stepOf(checker, whole, true)
      : whole;
  const item = inner && !checker.isTupleType(inner) ? itemTypeOf(checker, inner) : undefined;
  const isFinal = item && !isWrapped(item) && !item.getProperty("_tag") && item.getCallSignatures().length === 0;
  return isFinal ? item : undefined;
}

/** What `for await` would give, or an Observable emit. Text is iterable too, but is never meant as its characters. */
function itemTypeOf(checker: Checker, type: Type): Type | undefined {
  if (type.flags & TypeFlags.Primitive) return undefined;
  return stepOf(checker, type, false) ?? emittedBy(checker, type);
}

/** The value of an iterator's steps: of the last one, or of the others. */
function stepOf(checker: Checker, type: Type, isLast: boolean): Type | undefined {
  const iterator = resultOf(checker, type, /@asyncIterator\b/) ?? resultOf(checker, type, /@iterator\b/);
  const step = awaited(checker, resultOf(checker, iterator, /^next$/));
  if (!step || isUntyped(step)) return step;
  const isDone = (one: Type) => {
    const done = typeOf(checker, one, /^done$/);
    return Boolean(done?.isLiteralType() && done.value === true);
  };
  return typeOf(
    checker,
    typesIn(step).find((one) => isDone(one) === isLast),
    /^value$/,
  );
}

/** What `subscribe` hands to the `next` of its observer. */
function emittedBy(checker: Checker, type: Type): Type | undefined {
  const firstParameters = (fn: Type | undefined) =>
    (fn?.getNonNullableType().getCallSignatures() ?? []).flatMap((signature) => {
      const [first] = signature.getParameters();
      return (first && checker.getTypeOfSymbol(first)) ?? [];
    });
  const observers = firstParameters(typeOf(checker, type, /^subscribe$/)).flatMap(typesIn);
  return observers.flatMap((observer) => firstParameters(typeOf(checker, observer, /^next$/)))[0];
}
