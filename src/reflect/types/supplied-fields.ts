import { SymbolFlags, type Signature as TsSignature, type Type, TypeFlags } from "typescript/sync";
import { isHook, type Parameter } from "../../model/catalog.ts";
import {
  containsKind,
  type Field,
  isScalar,
  looksToSetup,
  membersOf,
  type Shape,
  type ShapeOf,
  withoutNull,
  wordsCanMake,
} from "../../model/shape.ts";
import { type DeclaredProvider, providersOf } from "../exports/providers.ts";
import { isAssignable } from "./assignable.ts";
import { classRefOf } from "./class-ref.ts";
import { isRecordClass } from "./constructed.ts";
import { describesInstance } from "./objects.ts";
import { isLookalike } from "./own-type.ts";
import type { ShapeReader } from "./shapes.ts";

interface Supplying {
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
  if (isScalar(shape) || shape.kind === "signal" || (all.length === 0 && !reader.isPartial)) return field;

  const isOpen = declared.flags & TypeFlags.Instantiable;
  const type = (isOpen && checker.getBaseConstraintOfType(declared)) || declared;
  const supplied = (providers: DeclaredProvider[], built?: ShapeOf<"supplied">["built"]): One => {
    const override = reader.exportShape(type, false);
    const names = providers.map((one) => one.name);
    const isRecord = providers.some((one) => (one.type ?? type).getNonNullableType().getProperty("id"));
    const written = built && wordsCanMake(shape) ? shape : undefined;
    const isByName = names.includes(name);
    const isOfOtherType = isRecord && !isByName && providers.every((one) => one.type && isLookalike(one.type, type));
    const facts = { isRecord, isByName, isLookalike: isOfOtherType };
    return { ...field, shape: { kind: "supplied", providers: names, built, override, written, ...facts } };
  };

  const providers = all.filter((one) => !isHook(one.name));
  const named = providers.find((one) => one.name === name);
  if (named && (!named.type || shape.kind === "any" || isAssignable(checker, named.type, type)))
    return supplied([named]);

  const byFields = withSuppliedFields(field, type, supplying, depth);
  // A pattern names what it wants, and so needs no provider of the whole.
  if (supplying.isDestructured && depth === 0 && !looksToSetup(byFields.shape)) return byFields;

  if (!optional && looksToSetup(shape) && !type.isErrorType()) {
    const fits = (one: DeclaredProvider) => one.name !== self && one.type && checker.isTypeAssignableTo(one.type, type);
    const fitting = providers.filter(fits);
    if (fitting.length > 0) return supplied(fitting);
    const built = all.some((one) => one.name === "construct") ? builtBy(type, supplying) : undefined;
    if (built) return isRecordClass(reader, type.getNonNullableType()) ? asRecord(field) : supplied([], built);
  }

  return byFields;
}

function withSuppliedFields<One extends Field>(field: One, type: Type, supplying: Supplying, depth: number): One {
  const { checker } = supplying.reader.session;
  const object = withoutNull(field.shape);
  if (object.kind !== "object" || depth >= DEEPEST_FIELD) return field;
  const isSupplied = providersOf(supplying.reader.session).length > 0 && (depth === 0 || looksToSetup(object));
  if (!isSupplied && !(object.isPartial && containsKind([object], "any"))) return field;
  const isInstance = object.isPartial && describesInstance(type.getNonNullableType());
  const fields = object.fields.map((inner) => {
    const symbol = isScalar(inner.shape) ? undefined : type.getNonNullableType().getProperty(inner.name);
    if (!symbol) return inner;
    const declared = checker.getTypeOfSymbol(symbol);
    // Under `--partial` these count as optional, or any function would stand in for each one that it fits.
    const isByName = isInstance || (object.isPartial && membersOf(inner.shape).some(isFunction));
    const asked = isByName ? { ...inner, optional: true } : inner;
    const result = (isSupplied ? withSupplied : withSuppliedFields)(asked, declared, supplying, depth + 1);
    // An instance's member that holds a supplied field stays optional, as it was asked.
    if (result !== asked) return containsKind([result.shape], "supplied") ? result : { ...inner, shape: result.shape };
    // An interface with no fields takes any value, and so has the shape of `any`. Only this tells the two apart.
    const isEmptyObject = object.isPartial && !inner.optional && inner.shape.kind === "any" && declared.isObjectType();
    return isEmptyObject && inner.default === undefined ? { ...inner, default: "{}" } : inner;
  });
  if (fields.every((inner, index) => inner === object.fields[index])) return field;
  if (fields.every(({ shape }, index) => shape === object.fields[index]?.shape || !containsKind([shape], "supplied")))
    return { ...field, shape: replaced(field.shape, object, { ...object, fields }) };
  const rest: Shape = { ...object, fields, instance: undefined };
  return { ...field, shape: looksToSetup(rest) ? { ...object, fields } : rest };
}

/** From `construct` a record would come blank, and be saved as a new row. */
function asRecord<One extends Field>(field: One): One {
  const shape = withoutNull(field.shape);
  return shape.kind === "export"
    ? { ...field, shape: replaced(field.shape, shape, { ...shape, isRecord: true }) }
    : field;
}

const isFunction = (shape: Shape) => shape.kind === "export" && shape.callable;

/** Keeps the `null` that the type allows. */
const replaced = (whole: Shape, part: Shape, by: Shape): Shape =>
  whole === part ? by : { kind: "union", members: membersOf(whole).map((member) => (member === part ? by : member)) };

function builtBy(declared: Type, { reader, readConstructor }: Supplying): ShapeOf<"supplied">["built"] {
  const type = declared.getNonNullableType();
  const symbol = type.getSymbol();
  const ref = symbol && symbol.flags & SymbolFlags.Class ? classRefOf(reader.session, type) : undefined;
  if (!symbol || !ref) return undefined;
  const [signature] = reader.session.checker.getTypeOfSymbol(symbol).getConstructSignatures();
  return { class: ref, parameters: signature && !signature.isAbstract ? readConstructor(signature) : undefined };
}
