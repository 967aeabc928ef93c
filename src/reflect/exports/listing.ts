import {
  isArrayLiteralExpression,
  isNewExpression,
  isObjectLiteralExpression,
  isStringLiteral,
  type Node,
} from "typescript/ast";
import { SymbolFlags, type Type, TypeFlags } from "typescript/sync";
import type { ListedFunction, Listing, Module } from "../../model/catalog.ts";
import type { Shape } from "../../model/shape.ts";
import { isInstalled } from "../../project/files.ts";
import type { Reach } from "../catalog.ts";
import { isPlatformFile } from "../compiler/compiler.ts";
import type { Session } from "../compiler/session.ts";
import { ShapeReader } from "../types/shapes.ts";
import { USUAL_FIELDS } from "../types/unread.ts";
import { readCallable } from "./lookup.ts";
import {
  aliasesOf,
  declarationOf,
  entryTypeOf,
  isCallable,
  isPrivate,
  type Member,
  membersOf,
  ownName,
} from "./members.ts";
import { isUntyped, topOf } from "./paths.ts";

export const DEEPEST_PATH = 6;
/** Past this many functions, further members are left unlisted and their owner says so. Every export is still listed. */
const MOST_MEMBERS = 3000;
/** A type with this many members is listed under the first name that has it, and not again under the others. */
const MANY_MEMBERS = 25;

interface Entry {
  member: Member;
  name: string;
  /** The types on the way here, so that a cycle ends. */
  above: Type[];
}

/** Everything callable in a module, and the exports that are not. */
export function list(session: Session, index: number, detail: "names" | "types", reach: Reach): Listing {
  const { checker } = session;
  const reader = new ShapeReader(session);
  const expand = (shapes: Shape[]) => reader.expand(shapes, detail === "types" ? USUAL_FIELDS : 1);
  const top = topOf(session, index);
  const listing: Listing = { functions: [], values: [], incomplete: top.entry !== undefined };
  const module = session.modules[index] as Module;
  const listed = new Set<Type>();

  function visit({ member, name, above }: Entry): void {
    const type = member.type() as Type;
    const isTop = above.length === 0;
    const isFunction = isUntyped(type) ? isTop || !(type.flags & TypeFlags.AnyOrUnknown) : isCallable(type);
    let asClass: ListedFunction | undefined;
    if (isFunction) {
      const prefix = name.slice(0, name.lastIndexOf(".") + 1);
      const aliases = aliasesOf(checker, member).map((alias) => prefix + alias);
      const { kind, signatures } = readCallable(reader, member, expand);
      listing.functions.push({ name, aliases, signatures });
      if (kind === "class") asClass = listing.functions.at(-1);
    }
    const count = listing.functions.length;
    const { inner, hasMore } = membersToList(member, type, above);
    const owner = (member.name === "default" && isTop && ownName(declarationOf(checker, member))) || name;
    const stem = owner !== name && top.members.some((other) => other.name === owner) ? name : owner;
    for (const child of inner) visit({ member: child, name: `${stem}.${child.name}`, above: [...above, type] });
    const isShown = listing.functions.length > count;
    if (asClass && !isShown && !hasMore) asClass.isBareClass = true;
    if (isTop && !isFunction && (hasMore || !isShown))
      listing.values.push({ name, type: reader.nameOf(type), hasMembers: hasMore });
  }

  function membersToList(owner: Member, type: Type, above: Type[]): { inner: Member[]; hasMore: boolean } {
    if (isUntyped(type) || type.flags & TypeFlags.Primitive) return { inner: [], hasMore: false };
    // What an instance's fields hold is its own business: only its methods are listed.
    const isState = owner.steps[0]?.kind === "new" || (above.length > 0 && isClassField(owner));
    if (isState || above.includes(type) || above.length >= DEEPEST_PATH) return { inner: [], hasMore: false };
    const all = membersOf(checker, type);
    const inner = all.filter((member) => !isForeign(module, member));
    const isRepeat = inner.length > MANY_MEMBERS && (listed.has(type) || (!isOwnCode(module) && above.length > 1));
    if (isRepeat || listing.functions.length > MOST_MEMBERS + top.members.length) return { inner: [], hasMore: true };
    listed.add(type);
    const visible = inner.filter((member) => reach.private || !isPrivate(member));
    const hasMore = all.some(
      (member) => isForeign(module, member) && !isPlatformFile(member.symbol?.declarations[0]?.path ?? ""),
    );
    return { inner: [...visible, ...entriesOf(owner, type)], hasMore };
  }

  /** The keys that a table of functions is created with, or a placeholder if the source shows none. */
  function entriesOf(owner: Member, type: Type): Member[] {
    const entry = entryTypeOf(checker, type)?.getNonNullableType();
    if (!entry || entry.getCallSignatures().length === 0) return [];
    const keys = keysIn((declarationOf(checker, owner) as { initializer?: Node } | undefined)?.initializer);
    return (keys.length > 0 ? keys : ["<key>"]).map((key) => ({
      name: key,
      steps: [{ kind: "entry", key }],
      type: () => entry,
    }));
  }

  for (const member of top.members)
    if (reach.private || !isPrivate(member)) visit({ member, name: member.name, above: [] });
  return listing;
}

const isOwnCode = ({ kind, path }: Module) => kind !== "builtin" && !isInstalled(path);

/** Members that Node declares, or that a project's value has from a package, would drown the project's own. */
export function isForeign(module: Module, { symbol }: Member): boolean {
  const path = symbol?.declarations[0]?.path;
  if (path === undefined) return false;
  return module.kind === "builtin"
    ? /\/lib\.[^/]+$/.test(path)
    : isPlatformFile(path) || (isOwnCode(module) && isInstalled(path));
}

const isClassField = ({ symbol }: Member) => {
  const parent = symbol?.getParent();
  return (
    parent !== undefined && (parent.flags & SymbolFlags.Class) !== 0 && isInstalled(symbol?.declarations[0]?.path ?? "")
  );
};

function keysIn(initializer: Node | undefined): string[] {
  const textOf = (node: Node | undefined) => (node && isStringLiteral(node) ? [node.text] : []);
  if (initializer && isObjectLiteralExpression(initializer)) {
    return initializer.properties.flatMap(
      (property) => ownName(property) ?? textOf((property as { name?: Node }).name),
    );
  }
  const pairs = initializer && isNewExpression(initializer) ? initializer.arguments?.[0] : undefined;
  if (!pairs || !isArrayLiteralExpression(pairs)) return [];
  return pairs.elements.flatMap((pair) => (isArrayLiteralExpression(pair) ? textOf(pair.elements[0]) : []));
}
