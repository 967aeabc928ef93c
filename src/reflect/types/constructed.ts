import {
  ElementFlags,
  SymbolFlags,
  type Signature as TsSignature,
  type Symbol as TsSymbol,
  type Type,
  TypeFlags,
} from "typescript/sync";
import type { Shape } from "../../model/shape.ts";
import { isCallable } from "../exports/members.ts";
import { classRefOf } from "./class-ref.ts";
import { initialOf, isDataClass, isOwnClass, isPublic, needsAtMost, readValueClass } from "./classes.ts";
import { allowsUndefined, describesInstance, isSymbolKeyed, readObject } from "./objects.ts";
import { CONTAINERS, PLATFORM_SHAPES, platformName } from "./platform-types.ts";
import type { ShapeReader } from "./shapes.ts";

/* The project's classes whose constructor takes their fields, as one object of plain data. */

/** How far an object is searched for the functions and connections that make its class a service. */
const DEEPEST_DATA = 4;

/** The type of that object, if this is such a class. */
export function fieldsArgumentOf(reader: ShapeReader, type: Type, above: Type[] = []): Type | undefined {
  const symbol = type.getSymbol();
  if (!symbol || !isOwnClass(symbol)) return undefined;
  const statics = reader.session.checker.getTypeOfSymbol(symbol);
  const constructors = statics.getConstructSignatures().filter(isPublic);
  const firsts = constructors.map((signature) => firstParameter(reader, signature));
  const isRequired = firsts.every((first) => first.isRequired);
  // Effect's Schema.Class checks its fields and gives them their defaults only as it is constructed.
  const isSchema = () => statics.getProperty("ast") && statics.getProperty("fields");
  const candidates = firsts.flatMap((first) => first.type ?? []).filter((one) => isRecord(one, type));
  if (candidates.length === 0) return undefined;
  if (isSchema()) return candidates[0];
  return isRequired ? candidates.find((one) => hasPlainFields(reader, one, [...above, type])) : undefined;
}

/** `type` is the class, or an intersection that may add to it. */
export function readConstructed(
  reader: ShapeReader,
  type: Type,
  ofClass: Type,
  argument: Type,
  instance: Shape,
): Shape {
  const hasMore =
    type !== ofClass && type.getProperties().some((one) => !isSymbolKeyed(one) && !ofClass.getProperty(one.name));
  const object = hasMore ? undefined : readObject(reader, argument);
  if (object?.kind !== "object") return reader.exportShape(type, false);
  const ref = classRefOf(reader.session, ofClass);
  const makes = ref ? ({ as: "data", ref, by: "argument" } as const) : ({ as: "unexported" } as const);
  return { ...object, name: ref?.name ?? ofClass.getSymbol()?.name, instance, makes };
}

/** Whether a class is one user or order among many: its `id` is data, and its constructor needs no service. */
export function isRecordClass(reader: ShapeReader, type: Type, above: Type[] = []): boolean {
  const { checker } = reader.session;
  const id = type.getProperty("id");
  if (!id || isCallable(checker.getTypeOfSymbol(id)) || isFixedName(id)) return false;
  const symbol = type.getSymbol();
  if (!symbol || !(symbol.flags & SymbolFlags.Class) || above.includes(type)) return true;

  function isService(one: Type): boolean {
    if (isRecordClass(reader, one, [...above, type]) || readValueClass(reader, one)) return false;
    const element = checker.isArrayLikeType(one) ? one.getNumberIndexType() : undefined;
    if (element) return !isPlain(reader, one, [type]) && !element.getProperty("id");
    const own = one.getSymbol();
    const acts = own && isOwnClass(own) && one.getProperties().some(({ flags }) => flags & SymbolFlags.Method);
    return acts || !isPlain(reader, one, [type]);
  }
  const needsService = (signature: TsSignature) =>
    signature
      .getParameters()
      .some(
        (one, index) => !needsAtMost(index, signature) && isService(checker.getTypeOfSymbol(one).getNonNullableType()),
      );
  return !checker.getTypeOfSymbol(symbol).getConstructSignatures().some(needsService);
}

/** As in `id = "mailer"`, which is the same for every instance. */
function isFixedName(id: TsSymbol): boolean {
  return /^["'][^"']+["']( as const)?$/.test(initialOf(id.declarations[0]?.resolve())?.getText() ?? "");
}

/** It has a `type` only if it alone is enough. A generic class has none, as its constructor doesn't say what `T` is. */
function firstParameter({ session }: ShapeReader, signature: TsSignature): { type?: Type; isRequired: boolean } {
  const [first] = signature.getParameters();
  if (!first) return { isRequired: false };
  const declared = session.checker.getTypeOfSymbol(first);
  const isSpread = signature.hasRestParameter && signature.getParameters().length === 1;
  const required =
    isSpread && declared.isTupleType()
      ? declared.getTarget().elementFlags.filter((flags) => flags & ElementFlags.Required).length
      : [0, 1].filter((count) => !needsAtMost(count, signature)).length;
  const type = isSpread && declared.isTupleType() ? session.checker.getTypeArguments(declared)[0] : declared;
  const isEnough = required <= 1 && signature.getTypeParameters().length === 0;
  return { type: isEnough ? type?.getNonNullableType() : undefined, isRequired: required > 0 };
}

/** An object that is no list and no instance, unless of the class itself, as in `constructor(fields: User)`. */
function isRecord(type: Type, ofClass: Type): boolean {
  if (type.isIntersectionType())
    return type.getTypes().every((part) => part.flags & TypeFlags.NonPrimitive || isRecord(part, ofClass));
  if (!type.isObjectType() || type.isTupleType() || isCallable(type)) return false;
  const flags = type.getSymbol()?.flags ?? 0;
  return type === ofClass || !(flags & SymbolFlags.Class || (flags & SymbolFlags.Interface && platformName(type)));
}

function hasPlainFields(reader: ShapeReader, type: Type, above: Type[]): boolean {
  if (describesInstance(type)) return false;
  const required = type.getProperties().filter((one) => !(one.flags & SymbolFlags.Optional) && !isSymbolKeyed(one));
  const types = required.length > 0 ? reader.session.checker.getTypeOfSymbol(required) : [];
  return types.every((one) => allowsUndefined(one) || isPlain(reader, one, above));
}

function isPlain(reader: ShapeReader, type: Type, above: Type[]): boolean {
  const inner = (one: Type) => isPlain(reader, one, above);
  if (type.isUnionType()) return type.getTypes().some((one) => !(one.flags & TypeFlags.Nullable) && inner(one));
  if (type.isIntersectionType() && type.getTypes().some(({ flags }) => flags & TypeFlags.Primitive)) return true;
  if (!(type.isObjectType() || type.isIntersectionType()) || above.includes(type) || above.length > DEEPEST_DATA)
    return true;
  if (isCallable(type)) return false;
  const name = platformName(type) ?? "";
  const within = [...above, type];
  if (PLATFORM_SHAPES.has(name)) return true;
  if (type.isTypeReference() && (CONTAINERS.has(name) || type.isTupleType()))
    return reader.session.checker.getTypeArguments(type).every((one) => isPlain(reader, one, within));
  if (isRecord(type, above[0] as Type) && hasPlainFields(reader, type, within)) return true;
  return (
    isDataClass(reader, type) || (readValueClass(reader, type) ?? fieldsArgumentOf(reader, type, above)) !== undefined
  );
}
