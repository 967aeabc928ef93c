import type { ClassRef } from "./catalog.ts";
import type { Maker } from "./needs.ts";

/**
 * What callfn knows of a declared type. Shapes are plain data, and a recursive type is a cycle among them.
 */
export type Shape =
  | { kind: "string" }
  | { kind: "number" }
  | { kind: "bigint" }
  | { kind: "boolean" }
  | { kind: "null" }
  /** `isUntyped` where JavaScript declares nothing, so that the code may well expect a boolean or certain fields. */
  | { kind: "any"; isUntyped?: true }
  | { kind: "date" }
  | { kind: "url" }
  | { kind: "regexp" }
  | { kind: "signal" }
  | { kind: "bytes"; as: "Buffer" | "Uint8Array" | "ArrayBuffer" }
  | { kind: "choice"; choices: Choice[] }
  | { kind: "list"; as: "array" | "set"; element: Shape }
  | { kind: "tuple"; elements: TupleElement[] }
  | {
      kind: "object";
      name?: string;
      fields: Field[];
      index?: { key: Shape; value: Shape };
      /** What a word other than JSON means, for a class or an object that holds functions: an export, or a value. */
      instance?: Shape;
      /** For a class. One that isn't exported can't be made, unless a `plain` object serves as well. */
      makes?:
        | Exclude<Maker, { as: "value" | "File" }>
        | { as: "plain"; ref?: undefined }
        | { as: "unexported"; ref?: undefined };
      /** Under `--partial`, any field may be left out. */
      isPartial?: boolean;
    }
  /** A class that is made from one string. As with a blob, a word may instead name an exported `instance`. */
  | { kind: "value"; ref: ClassRef; by: "from" | "new"; instance: Shape }
  | { kind: "blob"; as: "Blob" | "File"; instance?: Shape }
  /** A value in a form or a header, which is text whatever it looks like, or a request's body, which may be JSON. */
  | { kind: "payload"; as: "text" | "body" }
  | { kind: "map"; key: Shape; value: Shape }
  | { kind: "union"; members: Shape[] }
  | { kind: "stream"; as: "iterable" | "readable" | "web"; element: Shape }
  /** A function or an instance, given as the name of an export. `id` finds the type again in the checker.
   * callfn supplies an error-first callback if no word names one. `--partial` can make an interface.
   * `isRecord` where `construct` would have been asked, but that it has only blank ones to give. */
  | {
      kind: "export";
      id: number;
      typeName: string;
      callable: boolean;
      isCallback?: true;
      isInterface?: true;
      isRecord?: true;
    }
  /**
   * What the setup file gives: the one provider that fits, or with `built` its `construct`. Several providers are a
   * mistake. `override` is what the flag takes. A record is one user or order among many, where any other would be wrong.
   * `written` is the class as flags make it, which come before `construct`.
   */
  | {
      kind: "supplied";
      providers: string[];
      built?: Built;
      override: Shape;
      written?: Shape;
      isRecord?: boolean;
      isByName?: boolean;
      /** The record has the fields of the wanted class, but is not declared as one. */
      isLookalike?: boolean;
    }
  /** `missing` is the import that could not be found. */
  | { kind: "unresolved"; typeName: string; missing?: string }
  /** A type with no written form, such as `symbol`. */
  | { kind: "unsupported"; typeName: string }
  /** A part of a huge type that was left out, to be read if an argument reaches it. */
  | { kind: "unread" };

/** A class that `construct` is asked for. `parameters` are its constructor's, if callfn could call that instead. */
export interface Built {
  class: ClassRef;
  parameters: (Field & { rest: boolean })[] | undefined;
}

export type ShapeOf<Kind extends Shape["kind"]> = Extract<Shape, { kind: Kind }>;

/** A literal, or an enum member with its name. A bigint literal holds its digits as `value`. */
export interface Choice {
  value: string | number | boolean;
  name?: string;
  bigint?: true;
}

export interface TupleElement {
  shape: Shape;
  optional: boolean;
  rest: boolean;
}

export interface Field {
  name: string;
  shape: Shape;
  optional: boolean;
  /** The default as the source writes it. */
  default?: string;
  /** Only a JSDoc tag gives the default, so the code may do otherwise. */
  defaultIsClaimed?: true;
  description?: string;
}

export const ANY: Shape = { kind: "any" };

export const listOf = (element: Shape): Shape => ({ kind: "list", as: "array", element });

export const membersOf = (shape: Shape): Shape[] => (shape.kind === "union" ? shape.members : [shape]);

/** `T` for `T | null`; any other shape as it is. */
export function withoutNull(shape: Shape): Shape {
  if (shape.kind !== "union") return shape;
  const [only, ...others] = shape.members.filter((member) => member.kind !== "null");
  return only && others.length === 0 ? only : shape;
}

/** Whether any text is a value of this shape, unchanged. */
export function acceptsText(shape: Shape): boolean {
  return shape.kind === "string" || shape.kind === "any" || (shape.kind === "union" && shape.members.some(acceptsText));
}

/** Whether callfn gives the value, so that it takes no word, no column and no place in the schema. */
export function isFilledIn(shape: Shape): boolean {
  if (shape.kind !== "object") return shape.kind === "signal" || shape.kind === "supplied";
  const kinds = shape.fields.map((field) => field.shape.kind);
  return kinds.includes("supplied") && kinds.every((kind) => kind === "supplied" || kind === "signal");
}

const SCALARS: Shape["kind"][] = ["string", "number", "bigint", "boolean", "null", "choice"];

/** Whether it is a scalar or a list of them, which the setup file never supplies. */
export function isScalar(shape: Shape): boolean {
  const isPlain = (one: Shape) => membersOf(one).every(({ kind }) => SCALARS.includes(kind));
  return membersOf(shape).every((member) => isPlain(member.kind === "list" ? member.element : member));
}

/** A service with settings looks just like a record whose constructor takes its fields. */
const mayBeService = ({ makes, instance }: ShapeOf<"object">) =>
  makes?.as === "data" && makes.by === "argument" && instance?.kind !== "value";

/** False where a value can only be named, as an export is. */
export const wordsCanMake = (shape: Shape): boolean => isMadeOfWords(shape, () => false);

/** Whether the setup file is searched for a value of this type: words can't make it, or it may be a service. */
export const looksToSetup = (shape: Shape): boolean => !isMadeOfWords(shape, mayBeService);

function isMadeOfWords(shape: Shape, isExcepted: (object: ShapeOf<"object">) => boolean): boolean {
  const seen = new Set<Shape>();
  function can(one: Shape): boolean {
    if (one.kind === "export") return isCallback(one);
    if (one.kind === "object" && (one.makes?.as === "unexported" || isExcepted(one))) return false;
    if (one.kind === "unresolved" || one.kind === "unsupported") return false;
    if (seen.has(one)) return true;
    seen.add(one);
    if (one.kind === "union") return one.members.some((member) => member.kind !== "null" && can(member));
    if (one.kind === "object") return one.fields.every((field) => field.optional || can(field.shape));
    return one.kind !== "list" || can(one.element);
  }
  return can(shape);
}

/** Whether the user must give this field or parameter. */
export const isAsked = (field: Field): boolean =>
  !field.optional && !isFilledIn(field.shape) && !isCallback(field.shape);

/** Whether `{}` is a value of this object type. */
export function hasOnlyOptionalFields(shape: Shape): boolean {
  if (shape.kind !== "object" || shape.makes) return false;
  return shape.isPartial || (shape.fields.length > 0 && !shape.fields.some(isAsked));
}

export const isCallback = (shape: Shape): boolean => shape.kind === "export" && shape.isCallback === true;

/** Whether a shape stands for the instances of a class that words can make. */
export const isClass = (shape: Shape): boolean =>
  shape.kind === "object" ? shape.makes !== undefined : shape.kind === "value" || shape.kind === "blob";

/** Every shape within these, themselves included. */
export function shapesWithin(shapes: Shape[]): Set<Shape> {
  const seen = new Set(shapes);
  for (const shape of seen) for (const child of childrenOf(shape)) seen.add(child);
  return seen;
}

/** Whether a shape of one of these kinds stands anywhere within `shapes`. */
export const containsKind = (shapes: Shape[], ...kinds: Shape["kind"][]): boolean =>
  [...shapesWithin(shapes)].some(({ kind }) => kinds.includes(kind));

export function childrenOf(shape: Shape): Shape[] {
  switch (shape.kind) {
    case "list":
    case "stream":
      return [shape.element];
    case "tuple":
      return shape.elements.map((element) => element.shape);
    case "object":
      return [
        ...shape.fields.map((field) => field.shape),
        ...(shape.index ? [shape.index.value] : []),
        ...(shape.makes && shape.instance ? [shape.instance] : []),
      ];
    case "value":
    case "blob":
      return shape.instance ? [shape.instance] : [];
    case "map":
      return [shape.key, shape.value];
    case "union":
      return shape.members;
    default:
      return [];
  }
}
