import type { Module, SetupFile } from "../../model/catalog.ts";
import type { Session } from "../compiler/session.ts";
import { ShapeReader } from "../types/shapes.ts";
import { readSignatures } from "../types/signatures.ts";
import { USUAL_FIELDS } from "../types/unread.ts";
import { type DeclaredProvider, setupExportsOf } from "./providers.ts";

/** The setup file's exports, and what each of its functions asks for in turn. */
export function readSetupFile(session: Session): SetupFile {
  const reader = new ShapeReader(session);
  const { providers, unwrap } = setupExportsOf(session);

  function parametersOf(name: string, signature: DeclaredProvider["signature"]) {
    const expand = (shapes: Parameters<ShapeReader["expand"]>[0]) => reader.expand(shapes, USUAL_FIELDS);
    return signature && readSignatures(reader, [signature], undefined, expand, { self: name })[0]?.parameters;
  }
  // callfn itself gives `around`, `construct` and `unwrap` their first argument.
  return {
    module: session.modules.find(({ isSetup }) => isSetup) as Module,
    providers: providers.map(({ name, signature }) => ({
      name,
      parameters: parametersOf(name, signature)?.slice(name === "around" || name === "construct" ? 1 : 0),
    })),
    unwrap: unwrap && (parametersOf("unwrap", unwrap.signature)?.slice(1) ?? []),
  };
}
