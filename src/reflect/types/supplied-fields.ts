import { SymbolFlags, type Signature as TsSignature, type Type, TypeFlags } from "typescript/sync";
import { isHook, type Parameter } from "../../model/catalog.ts";
import { type Field, isScalar, type Shape, type ShapeOf, withoutNull, wordsCanMake } from "../../model/shape.ts";
import { type DeclaredProvider, providersOf } from "../exports/providers.ts";
import { isAssignable } from "./assignable.ts";
import { classRefOf } from "./class-ref.ts";
import { describesInstance } from "./objects.ts";
import type { ShapeReader } from "./shapes.ts";

export interface Supplying {
  reader: ShapeReader;
  /** The provider whose parameters these are. Its own type doesn't count among those that fit. */
  self?: string;
  isDestructured: boolean;
  /** Reads a constructor's parameters, for when `construct` leaves a class to callfn. */
  readConstructor(signature: TsSignature): Parameter[] | undefined;
}

/** How far fields within fields are looked at, as in `{ ctx: { db } }`. */
const DEEPEST_FIELD = 3;

/** A parameter or field with "supplied" for each shape that the setup file gives. */
export function withSupplied<One extends Field>(field: One, declared: Type, supplying: Supplying, depth = 0): One {
  const { reader, self } = supplying;
  const { checker } = reader.session;
  const all = providersOf(reader.session);
  const { name, shape, optional } = field;
  if (all.length === 0 || isScalar(shape) || shape.kind === "signal") return field;

  const isOpen = declared.flags & TypeFlags.Instantiable;
  const type = (isOpen && checker.getBaseConstraintOfType(declared)) || declared;
  const supplied = (providers: DeclaredProvider[], built?: ShapeOf<"supplied">["built"]): One => {
    const override = reader.exportShape(type, false);
    return { ...field, shape: { kind: "supplied", providers: providers.map((one) => one.name), built, override } };
  };

  const providers = all.filter((one) => !isHook(one.name));
  const named = providers.find((one) => one.name === name);
  if (named && (!named.type || shape.kind === "any" || isAssignable(checker, named.type, type)))
    return supplied([named]);

  const byFields = withSuppliedFields(field, type, supplying, depth);
  // A pattern names what it wants, and so needs no provider of the whole.
  if (supplying.isDestructured && depth === 0 && wordsCanMake(byFields.shape)) return byFields;

  if (!optional && !wordsCanMake(shape) && !type.isErrorType()) {
    const fits = (one: DeclaredProvider) => one.name !== self && one.type && checker.isTypeAssignableTo(one.type, type);
    const fitting = providers.filter(fits);
    if (fitting.length > 0) return supplied(fitting);
    const built = all.some((one) => one.name === "construct") ? builtBy(type, supplying) : undefined;
    if (built) return supplied([], built);
  }

  return byFields;
}

function withSuppliedFields<One extends Field>(field: One, type: Type, supplying: Supplying, depth: number): One {
  const { checker } = supplying.reader.session;
  const object = withoutNull(field.shape);
  if (object.kind !== "object" || depth >= DEEPEST_FIELD || (depth > 0 && wordsCanMake(object))) return field;
  // Under `--partial` an instance's members are optional, or any function would stand in for each method that it fits.
  const isByName = object.isPartial && describesInstance(type.getNonNullableType());
  const fields = object.fields.map((inner) => {
    const symbol = isScalar(inner.shape) ? undefined : type.getNonNullableType().getProperty(inner.name);
    if (!symbol) return inner;
    const asked = isByName ? { ...inner, optional: true } : inner;
    const result = withSupplied(asked, checker.getTypeOfSymbol(symbol), supplying, depth + 1);
    return result === asked ? inner : result;
  });
  if (fields.every((inner, index) => inner === object.fields[index])) return field;
  const rest: Shape = { ...object, fields, instance: undefined };
  return { ...field, shape: wordsCanMake(rest) ? rest : { ...object, fields } };
}

function builtBy(declared: Type, { reader, readConstructor }: Supplying): ShapeOf<"supplied">["built"] {
  const type = declared.getNonNullableType();
  const symbol = type.getSymbol();
  const ref = symbol && symbol.flags & SymbolFlags.Class ? classRefOf(reader.session, type) : undefined;
  if (!symbol || !ref) return undefined;
  const [signature] = reader.session.checker.getTypeOfSymbol(symbol).getConstructSignatures();
  return { class: ref, parameters: signature && !signature.isAbstract ? readConstructor(signature) : undefined };
}
