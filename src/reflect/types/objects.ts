import { SymbolFlags, type Symbol as TsSymbol, type Type, TypeFlags } from "typescript/sync";
import type { Field, Shape } from "../../model/shape.ts";
import { readDocs, tagTexts } from "./docs.ts";
import type { ShapeReader } from "./shapes.ts";
import { typesIn } from "./unions.ts";

/** With this many methods an interface describes a live thing, such as a connection, and its insides don't matter. */
const METHODS_OF_AN_INSTANCE = 4;

/** The fields of an object type. */
export function readObject(reader: ShapeReader, type: Type): Shape {
  const all = type.getProperties();
  const isLive = describesInstance(type);
  if (isLive && !reader.isPartial) return Object.assign(reader.exportShape(type, false), { isInterface: true });

  const properties = all.filter((property) => !isSymbolKeyed(property));
  const fields = readFields(reader, properties);
  const name = type.getAliasSymbol()?.name ?? type.getSymbol()?.name;
  const index = indexOf(reader, type);
  if (fields.length === 0 && !index) return emptyObject(reader, type);
  const holdsFunctions =
    isLive || fields.some(({ shape, optional }) => (shape.kind === "export" || reader.isClass(shape)) && !optional);
  return {
    kind: "object",
    name: name && /^[A-Za-z]/.test(name) ? name : undefined,
    fields,
    index,
    instance: holdsFunctions ? reader.exportShape(type, false) : undefined,
    isPartial: reader.isPartial,
  };
}

export function describesInstance(type: Type): boolean {
  const methods = type
    .getProperties()
    .filter(({ flags }) => flags & SymbolFlags.Method && !(flags & SymbolFlags.Optional));
  return methods.length >= METHODS_OF_AN_INSTANCE || methods.some(isSymbolKeyed);
}

export function readFields(reader: ShapeReader, properties: readonly TsSymbol[]): Field[] {
  const { checker } = reader.session;
  const types = properties.length > 0 ? checker.getTypeOfSymbol(properties) : [];
  return properties.map((property, position): Field => {
    const fieldType = types[position] as Type;
    const declaration = property.declarations[0]?.resolve();
    const shape = reader.shapeOf(fieldType, declaration);
    const optional = (property.flags & SymbolFlags.Optional) !== 0 || allowsUndefined(fieldType);
    const docs = readDocs(declaration);
    const initial = tagTexts(docs, "default")[0] ?? tagTexts(docs, "defaultValue")[0];
    const claim = initial !== undefined && { default: initial, defaultIsClaimed: true as const };
    return { name: property.name, shape, optional, description: docs.description || undefined, ...claim };
  });
}

export const isSymbolKeyed = ({ escapedName }: TsSymbol): boolean => /^(__|\ufffd|þ)[@#]/.test(String(escapedName));

function indexOf(reader: ShapeReader, type: Type) {
  const infos = type.getIndexInfos().filter(({ keyType }) => !(keyType.flags & TypeFlags.ESSymbolLike));
  const info = infos.find(({ keyType }) => keyType.flags & TypeFlags.String) ?? infos[0];
  if (!info) return undefined;
  const usedAt = info.declaration?.resolve();
  return { key: reader.shapeOf(info.keyType, usedAt), value: reader.shapeOf(info.valueType, usedAt) };
}

/** `{}` allows any value. A mapped type with no known keys, such as `Partial<T>`, allows any keys. */
function emptyObject(reader: ShapeReader, type: Type): Shape {
  if (!type.isMappedType()) return { kind: "any" };
  return {
    kind: "object",
    fields: [],
    index: { key: { kind: "string" }, value: reader.shapeOf(type.getTemplateType(), undefined) },
  };
}

/** Whether `undefined` is among a type's values, so that a parameter or field of it may be left out. */
export function allowsUndefined(type: Type): boolean {
  return typesIn(type).some(({ flags }) => flags & (TypeFlags.Undefined | TypeFlags.Void));
}
