import type { Node } from "typescript/ast";
import { ElementFlags, SymbolFlags, type TupleTypeReference, type Type, TypeFlags } from "typescript/sync";
import {
  ANY,
  type Field,
  isClass,
  listOf,
  membersOf,
  type Shape,
  type ShapeOf,
  shapesWithin,
} from "../../model/shape.ts";
import type { Follow } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { isCallable } from "../exports/members.ts";
import { isDataClass, readDataClass, readValueClass } from "./classes.ts";
import { fieldsArgumentOf, readConstructed } from "./constructed.ts";
import { extensibleNames } from "./extensible.ts";
import { formsOfGeneric } from "./generics.ts";
import { choicesOf } from "./literals.ts";
import { readObject } from "./objects.ts";
import { CONTAINERS, PLATFORM_SHAPES, platformName, readableStream } from "./platform-types.ts";
import { UnreadObjects } from "./unread.ts";
import { missingImport } from "./unresolved.ts";
import { isInJavaScript, UNTYPED } from "./untyped.ts";
import { readWebType } from "./web-types.ts";

const PRIMITIVES: [TypeFlags, Shape][] = [
  [TypeFlags.AnyOrUnknown, ANY],
  [TypeFlags.String | TypeFlags.TemplateLiteral | TypeFlags.StringMapping, { kind: "string" }],
  [TypeFlags.Number, { kind: "number" }],
  [TypeFlags.BigInt, { kind: "bigint" }],
  [TypeFlags.Boolean, { kind: "boolean" }],
  [TypeFlags.Null, { kind: "null" }],
];
const NOTHING = TypeFlags.Undefined | TypeFlags.Void | TypeFlags.Never;

/** Lists and tuples can expand without end, as `type Deep<T> = [T, Deep<T[]>?]` does. */
const MOST_WRAPPINGS = 32;

/** Reads the fields of a class, or of an intersection that adds to it. */
type ReadClass = (whole: Type) => Shape;

/** Turns the checker's types into Shapes. Objects start as `unread`, and `expand` reads them breadth first. */
export class ShapeReader {
  readonly session: Session;
  /** The type behind each export shape, by its id. */
  readonly exportTypes: Type[] = [];
  /** `--partial` */
  readonly isPartial: boolean | undefined;
  readonly unresolvedInJsDoc = new Set<string>();
  readonly #dataClasses = new Map<Shape, ReadClass>();
  readonly parameterTypes = new Map<Field, Type>();
  readonly #shapes = new Map<number, Shape>();
  readonly #unread = new UnreadObjects();
  readonly #unions = new Map<ShapeOf<"union">, Type>();
  readonly #extensible = new Map<Shape, string[]>();
  #wrappings = 0;

  constructor(session: Session, isPartial?: boolean) {
    this.session = session;
    this.isPartial = isPartial;
  }

  /** `usedAt` is the declaration that mentions the type. `undefined` is left out: it makes its holder optional. */
  shapeOf(type: Type, usedAt: Node | undefined): Shape {
    if (type.isErrorType()) return this.#unresolved(type, usedAt);
    const known = this.#shapes.get(type.id);
    if (known) return known;
    if (this.#wrappings >= MOST_WRAPPINGS) return { kind: "unread" };
    this.#wrappings++;
    const shape = this.#read(type, usedAt);
    this.#wrappings--;
    return this.#remember(type, shape);
  }

  expand(roots: Shape[], fields: number, follow?: Follow): void {
    this.#unread.expand(roots, fields, follow);
    for (const [union, type] of this.#unions) this.#mergeExports(union, type);
    this.#unions.clear();
  }

  exportShape(type: Type, callable: boolean): Shape {
    return { kind: "export", id: this.exportTypes.push(type) - 1, typeName: this.nameOf(type), callable };
  }

  /** Whether this is a class that words can make, even if its fields are yet to be read. */
  isClass(shape: Shape): boolean {
    return isClass(shape) || this.#dataClasses.has(shape);
  }

  /** The user gives this, so it matters if files outside the program add to its types. */
  noteAsked(shape: Shape): void {
    for (const one of this.#extensible.size > 0 ? shapesWithin([shape]) : [])
      for (const name of this.#extensible.get(one) ?? []) this.session.extensible.add(name);
  }

  nameOf(type: Type): string {
    const text = this.session.checker.typeToString(type).replace(/import\("[^"]*\/([^"/]+)"[^)]*\)/g, 'import("$1")');
    return text.length > 80 ? `${text.slice(0, 79)}…` : text;
  }

  #remember<Known extends Shape>(type: Type, shape: Known): Known {
    this.#shapes.set(type.id, shape);
    return shape;
  }

  #read(type: Type, usedAt: Node | undefined): Shape {
    const { checker } = this.session;
    const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
    if (primitive) return primitive[1];
    if (type.isUnionType()) return this.#union(type, type.getTypes(), usedAt);
    if (type.isLiteralType()) return this.#union(type, [type], usedAt);
    // An enum whose members are computed.
    if (type.flags & TypeFlags.Enum) return { kind: "number" };
    if (type.flags & TypeFlags.Instantiable) {
      const constraint = checker.getBaseConstraintOfType(type);
      return constraint && constraint !== type ? this.shapeOf(constraint, usedAt) : ANY;
    }
    if (type.flags & TypeFlags.NonPrimitive) {
      const anyObject: Shape = { kind: "object", fields: [], index: { key: { kind: "string" }, value: ANY } };
      return { kind: "union", members: [anyObject, listOf(ANY)] };
    }
    if (type.isIntersectionType()) return this.#intersection(type, type.getTypes(), usedAt);
    return type.isObjectType() ? this.#structure(type, usedAt) : { kind: "unsupported", typeName: this.nameOf(type) };
  }

  #intersection(type: Type, parts: readonly Type[], usedAt: Node | undefined): Shape {
    const forms = formsOfGeneric(this.session.checker, type, parts);
    if (forms) return this.#union(type, forms, usedAt);
    // A brand adds nothing at run time to the primitive, date or list that it marks, and `object` adds nothing to fields.
    const marked = parts
      .filter(({ flags }) => !(flags & TypeFlags.NonPrimitive))
      .map((part) => this.shapeOf(part, usedAt));
    const base = marked.find((shape) => this.isClass(shape) || !["unread", "object", "any"].includes(shape.kind));
    const data = base && this.#dataClasses.get(base);
    return data ? this.#later(type, data) : (base ?? this.#structure(type, usedAt));
  }

  #structure(type: Type, usedAt: Node | undefined): Shape {
    const { checker } = this.session;
    if (type.isTupleType()) return this.#tuple(type, usedAt);
    const name = platformName(type) ?? "";
    const own = PLATFORM_SHAPES.get(name);
    if (own) return own;
    const container = CONTAINERS.get(name);
    const typeArguments = type.isTypeReference() && name !== "" ? checker.getTypeArguments(type) : [];
    if (name === "ReadableStream") return readableStream(typeArguments.length > 0);
    if (container) return this.#container(type, container, typeArguments, usedAt);
    if (/^(Callable|Newable)?Function$/.test(name) || isCallable(type)) return this.exportShape(type, true);
    const web = readWebType(this, type);
    if (web) return web;
    const value = readValueClass(this, type);
    const argument = fieldsArgumentOf(this, type);
    if (argument || isDataClass(this, type)) {
      const instance = value ?? this.exportShape(type, false);
      return this.#later(type, (whole) =>
        argument ? readConstructed(this, whole, type, argument, instance) : readDataClass(this, whole, type, instance),
      );
    }
    if (value) return value;
    // The platform declares its classes, such as Error, as an interface and a variable.
    const classFlags = SymbolFlags.Class | (name === "" ? 0 : SymbolFlags.Variable);
    if ((type.getSymbol()?.flags ?? 0) & classFlags) return this.exportShape(type, false);
    const element = type.getNumberIndexType();
    if (element && checker.isArrayLikeType(type)) return this.#container(type, "array", [element], usedAt);
    return this.#later(type);
  }

  #later(type: Type, readClass?: ReadClass): Shape {
    const shape = this.#unread.add(() => {
      const names = this.session.hidden || this.session.modules[0]?.tsconfig ? extensibleNames(type) : [];
      if (names.length > 0) this.#extensible.set(shape, names);
      return readClass ? readClass(type) : readObject(this, type);
    });
    if (readClass) this.#dataClasses.set(shape, readClass);
    return shape;
  }

  /** Each container is remembered before its contents are read, since they may hold it again. */
  #container(
    type: Type,
    as: "array" | "set" | "iterable" | "map",
    [first, second]: readonly Type[],
    usedAt: Node | undefined,
  ): Shape {
    const read = (inner: Type | undefined) => (inner ? this.shapeOf(inner, usedAt) : ANY);
    if (as === "map") {
      const map = this.#remember(type, { kind: "map", key: ANY, value: ANY } as ShapeOf<"map">);
      return Object.assign(map, { key: read(first), value: read(second) });
    }
    const list: Shape = as === "iterable" ? { kind: "stream", as, element: ANY } : { kind: "list", as, element: ANY };
    return Object.assign(this.#remember(type, list), { element: read(first) });
  }

  #tuple(type: TupleTypeReference, usedAt: Node | undefined): Shape {
    const tuple = this.#remember(type, { kind: "tuple", elements: [] } as ShapeOf<"tuple">);
    const types = this.session.checker.getTypeArguments(type);
    tuple.elements = type.getTarget().elementFlags.map((flags, index) => {
      const shape = this.shapeOf(types[index] as Type, usedAt);
      return {
        shape: flags & ElementFlags.Variadic && shape.kind === "list" ? shape.element : shape,
        optional: (flags & ElementFlags.Optional) !== 0,
        rest: (flags & ElementFlags.Variable) !== 0,
      };
    });
    return tuple;
  }

  #union(type: Type, parts: readonly Type[], usedAt: Node | undefined): Shape {
    const isBoolean = parts.filter((part) => part.isBooleanLiteralType()).length === 2;
    const literals = parts.filter((part) => part.isLiteralType() && !(isBoolean && part.isBooleanLiteralType()));
    const others = parts.filter((part) => !part.isLiteralType() && !(part.flags & (NOTHING | TypeFlags.ESSymbolLike)));
    const members = new Set<Shape>();
    if (literals.length > 0)
      members.add({ kind: "choice", choices: choicesOf(this.session.checker, literals, type, usedAt) });
    for (const other of others) for (const member of membersOf(this.shapeOf(other, usedAt))) members.add(member);
    if (isBoolean) members.add({ kind: "boolean" });

    const [first, ...rest] = [...members].sort((a, b) => Number(a.kind === "null") - Number(b.kind === "null"));
    if (!first) return { kind: "unsupported", typeName: this.nameOf(type) };
    if (members.has(ANY) || members.has(UNTYPED)) return members.has(ANY) ? ANY : UNTYPED;
    if (rest.length === 0 || (first.kind === "signal" && rest.every(({ kind }) => kind === "null"))) return first;
    const union: Shape = { kind: "union", members: [first, ...rest] };
    this.#unions.set(union, type);
    return union;
  }

  /** One name stands for a value of any of a union's function and class types. */
  #mergeExports(union: ShapeOf<"union">, type: Type): void {
    const exports = union.members.filter((member) => member.kind === "export" || isClass(member));
    if (exports.length < 2) return;
    const merged = this.exportShape(
      type,
      exports.every((member) => member.kind === "export" && member.callable),
    );
    const others = union.members.filter((member) => member.kind !== "export").map((one) => naming(one, merged));
    union.members = exports.every(isClass) ? others : [...others, merged];
  }

  #unresolved(type: Type, usedAt: Node | undefined): Shape {
    const { checker, unresolved } = this.session;
    const typeName =
      type.getAliasSymbol()?.name ?? (usedAt as { type?: Node } | undefined)?.type?.getText() ?? "its type";
    const shape: Shape = { kind: "unresolved", typeName, missing: missingImport(checker, usedAt) };
    unresolved.push(shape);
    if (!isInJavaScript(usedAt)) return shape;
    this.unresolvedInJsDoc.add(typeName);
    return UNTYPED;
  }
}

/** A class's shape, with a word that names an export checked against another type. */
function naming(shape: Shape, exported: Shape): Shape {
  if (!isClass(shape) || !("instance" in shape) || !shape.instance) return shape;
  return { ...shape, instance: shape.instance.kind === "value" ? naming(shape.instance, exported) : exported };
}
