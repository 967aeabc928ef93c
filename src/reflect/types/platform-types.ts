import type { Type } from "typescript/sync";
import type { Shape } from "../../model/shape.ts";
import { isPlatformFile } from "../compiler/compiler.ts";

/** The name of a type that JavaScript or Node declares, so that a project's own `URL` is never taken for it. */
export function platformName(type: Type): string | undefined {
  const symbol = type.getSymbol();
  return symbol?.declarations.some(({ path }) => isPlatformFile(path)) ? symbol.name : undefined;
}

const bytes = (as: "Buffer" | "Uint8Array" | "ArrayBuffer"): Shape => ({ kind: "bytes", as });
const readable: Shape = { kind: "stream", as: "readable", element: bytes("Buffer") };

/** Platform types that have a shape of their own, and no type arguments that matter. */
export const PLATFORM_SHAPES = new Map<string, Shape>([
  ["Date", { kind: "date" }],
  ["URL", { kind: "url" }],
  ["RegExp", { kind: "regexp" }],
  ["AbortSignal", { kind: "signal" }],
  ["String", { kind: "string" }],
  ["Number", { kind: "number" }],
  ["Boolean", { kind: "boolean" }],
  ["BigInt", { kind: "bigint" }],
  ["Object", { kind: "any" }],
  ["Buffer", bytes("Buffer")],
  ["Uint8Array", bytes("Uint8Array")],
  ["ArrayBufferView", bytes("Uint8Array")],
  ["ArrayBuffer", bytes("ArrayBuffer")],
  ["Readable", readable],
]);

/** Node's `ReadableStream` interface is a Readable; the web's, which has a type argument, is not. */
export const readableStream = (isGeneric: boolean): Shape =>
  (isGeneric ? { ...readable, as: "web" } : readable) as Shape;

/** Platform types that hold elements of their first type argument. */
export const CONTAINERS = new Map<string, "array" | "set" | "iterable" | "map">([
  ["Array", "array"],
  ["ReadonlyArray", "array"],
  ["ArrayLike", "array"],
  ["Iterable", "array"],
  ["Set", "set"],
  ["ReadonlySet", "set"],
  ["Map", "map"],
  ["ReadonlyMap", "map"],
  ["AsyncIterable", "iterable"],
  ["AsyncIterableIterator", "iterable"],
  ["AsyncGenerator", "iterable"],
]);
