import type { Module, Provider, SetupFile } from "../../model/catalog.ts";
import type { Session } from "../compiler/session.ts";
import { ShapeReader } from "../types/shapes.ts";
import { readSignatures } from "../types/signatures.ts";
import { USUAL_FIELDS } from "../types/unread.ts";
import { providersOf } from "./providers.ts";

/** The setup file's exports, and what each of its functions asks for in turn. */
export function readSetupFile(session: Session): SetupFile {
  const reader = new ShapeReader(session);
  const providers = providersOf(session).map(({ name, signature }): Provider => {
    const expand = (shapes: Parameters<ShapeReader["expand"]>[0]) => reader.expand(shapes, USUAL_FIELDS);
    const [read] = signature ? readSignatures(reader, [signature], undefined, expand, { self: name }) : [];
    // callfn itself gives these their first argument.
    return { name, parameters: read?.parameters.slice(name === "around" || name === "construct" ? 1 : 0) };
  });
  return { module: session.modules.find(({ isSetup }) => isSetup) as Module, providers };
}
