import type { Type } from "typescript/sync";
import { type Field, listOf, type Shape } from "../../model/shape.ts";
import { classRefOf } from "./class-ref.ts";
import { platformName } from "./platform-types.ts";
import type { ShapeReader } from "./shapes.ts";

const STRING: Shape = { kind: "string" };
const TEXT: Shape = { kind: "payload", as: "text" };
const FILE: Shape = { kind: "blob", as: "File" };

/** Pairs, in which a name may be repeated. */
function entriesOf(...values: Shape[]) {
  const element: Shape = values.length === 1 ? (values[0] as Shape) : { kind: "union", members: values };
  const value: Shape = { kind: "union", members: [...values, listOf(element)] };
  return { kind: "object" as const, fields: [], index: { key: STRING, value } };
}

const optional = (name: string, shape: Shape, description: string): Field => ({
  name,
  shape,
  optional: true,
  description,
});

const REQUEST_FIELDS = [
  optional("url", STRING, "A URL, or a path on http://localhost. It may also be the word itself."),
  optional("method", STRING, "GET, or with a body POST."),
  optional("headers", { ...entriesOf(TEXT), name: "Headers" }, "As JSON, or one by one: --headers.cookie a=1"),
  optional("body", { kind: "payload", as: "body" }, "Text, JSON or a file."),
];

/** The shape of one of the web's classes, or of a subclass of Request. */
export function readWebType(reader: ShapeReader, type: Type): Shape | undefined {
  const as = platformName(type);
  const instance = () => reader.exportShape(type, false);
  if (as === "Blob" || as === "File") return { kind: "blob", as, instance: instance() };
  if (as === "Headers" || as === "URLSearchParams" || as === "FormData") {
    const entries = as === "FormData" ? entriesOf(TEXT, FILE) : entriesOf(TEXT);
    return { ...entries, name: as, instance: instance(), makes: { as } };
  }
  const ref = as !== "Request" && extendsRequest(type) ? classRefOf(reader.session, type) : undefined;
  if (as !== "Request" && !ref) return undefined;
  const makes = { as: "Request", ref } as const;
  return { kind: "object", name: ref?.name ?? as, fields: REQUEST_FIELDS, instance: instance(), makes };
}

function extendsRequest(type: Type): boolean {
  const declared = type.isTypeReference() ? type.getTarget() : type;
  const bases = declared.isClassOrInterface() ? (declared.getBaseTypes() ?? []) : [];
  return bases.some((base) => platformName(base) === "Request" || extendsRequest(base));
}
