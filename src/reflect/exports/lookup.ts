import { SyntaxKind } from "typescript/ast";
import { SymbolFlags, type Type } from "typescript/sync";
import { type Lookup, type Signature, shapesOfTarget, type Target } from "../../model/catalog.ts";
import { type Shape, shapesWithin } from "../../model/shape.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { confirmOf } from "../types/docs.ts";
import { ShapeReader } from "../types/shapes.ts";
import { plainSignature, readSignatures } from "../types/signatures.ts";
import { USUAL_FIELDS } from "../types/unread.ts";
import { unresolvedTag } from "../types/untyped.ts";
import { isBareOutput } from "./compiled.ts";
import { findEntryCall } from "./entry-call.ts";
import { declarationOf, hasModifier, isHidden, type Member } from "./members.ts";
import { findOtherNames } from "./other-names.ts";
import { isUntyped, treeOf } from "./paths.ts";
import { providersOf, setupExportsOf } from "./providers.ts";
import { findPath } from "./walk.ts";

export interface Read {
  lookup: Lookup;
  reader: ShapeReader;
  type?: Type;
}

/** Finds a dotted name among a module's exports, and reads the types of what it names. */
export function lookup(session: Session, index: number, name: string, reach: Reach): Read {
  const tree = treeOf(session, index);
  const path = findPath(tree, name, reach);
  if (Array.isArray(path)) return readPath(session, index, tree.top.members, path, reach);
  return { reader: new ShapeReader(session, reach.partial), lookup: path };
}

export function readPath(session: Session, index: number, exports: Member[], path: Member[], reach: Reach): Read {
  const reader = new ShapeReader(session, reach.partial);
  const expand = (shapes: Shape[]) => reader.expand(shapes, USUAL_FIELDS, reach.follow);
  const last = path.at(-1) as Member;
  const target: Target = {
    name: path.map((member) => member.name).join("."),
    otherNames: findOtherNames(session.checker, exports, path),
    steps: path.flatMap((member) => member.steps),
    ...readCallable(reader, last, expand),
    entryCall: findEntryCall(session, index, exports, path),
  };
  if (target.kind !== "value" && isBareOutput(session, index, declarationOf(session.checker, last)))
    target.isBareOutput = true;
  for (const member of path) {
    const typeName = unresolvedTag(session.checker, declarationOf(session.checker, member))?.getText();
    if (typeName === undefined) continue;
    reader.unresolvedInJsDoc.add(typeName);
    session.unresolved.push({ kind: "unresolved", typeName, missing: /^import\(["'](.*?)["']/.exec(typeName)?.[1] });
  }
  if (reader.unresolvedInJsDoc.size > 0) target.unresolvedInJsDoc = [...reader.unresolvedInJsDoc];
  const constructed = path.filter((_, position) => path[position + 1]?.steps[0]?.kind === "new");
  const [owner, another] = constructed;
  function found() {
    if (setupExportsOf(session).unwrap && !takesUnwrap(target)) target.unwraps = true;
    return { reader, lookup: { kind: "found", target } as const, type: last.type() };
  }
  if (!owner) return found();

  const overloads = owner.type()?.getConstructSignatures() ?? [];
  if (providersOf(session).some(({ name }) => name === "construct")) target.asksConstruct = true;
  const isAbstract =
    overloads.some((one) => one.isAbstract) ||
    hasModifier(declarationOf(session.checker, owner), SyntaxKind.AbstractKeyword);
  const isPrivate = !reach.private && overloads.some((one) => isHidden(one.declaration?.resolve()));
  if (another || (isAbstract && !target.asksConstruct))
    return { reader, lookup: { kind: "unconstructable", className: (another ?? owner).name } };
  if (isPrivate && !target.asksConstruct) return { reader, lookup: { kind: "private" } };
  if (!isAbstract && !isPrivate)
    target.constructors = readSignatures(reader, overloads, undefined, expand, { depth: 1 });
  return found();
}

/** To such a function, `unwrap` is a provider like any other. */
const takesUnwrap = (target: Target) =>
  [...shapesWithin(shapesOfTarget(target))].some(
    (shape) => shape.kind === "supplied" && shape.providers.includes("unwrap"),
  );

/** What kind of thing a member is, and how it is called. */
export function readCallable(
  reader: ShapeReader,
  member: Member,
  expand: (shapes: Shape[]) => void,
): { kind: Target["kind"]; signatures: Signature[] } {
  const type = member.type();
  const declaration = declarationOf(reader.session.checker, member);
  if (!type || isUntyped(type)) return { kind: "unknown", signatures: [plainSignature("unknown", declaration, true)] };
  const calls = type.getCallSignatures();
  const overloads = calls.length > 0 ? calls : type.getConstructSignatures();
  if (overloads.length === 0)
    return { kind: "value", signatures: [plainSignature(reader.nameOf(type), declaration, false)] };
  // As above `export default wipe`.
  const isExportOfName = ((member.symbol?.flags ?? 0) & SymbolFlags.Alias) !== 0;
  const confirm = isExportOfName ? confirmOf(member.symbol?.declarations[0]?.resolve()) : undefined;
  const signatures = readSignatures(reader, overloads, declaration, expand);
  return {
    kind: calls.length > 0 ? "function" : "class",
    signatures: signatures.map((one) => ({ ...one, confirm: one.confirm ?? confirm })),
  };
}
