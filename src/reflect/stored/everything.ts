import { readFileSync } from "node:fs";
import type { Type } from "typescript/sync";
import { type Module, shapesOfTarget } from "../../model/catalog.ts";
import { loosely } from "../../model/names.ts";
import { containsKind, isScalar, shapesWithin } from "../../model/shape.ts";
import type { Reach } from "../catalog.ts";
import { isPlatformFile } from "../compiler/compiler.ts";
import { moduleSymbol, type Session } from "../compiler/session.ts";
import { pathsCalled } from "../exports/entry-call.ts";
import { DEEPEST_PATH, isForeign, list } from "../exports/listing.ts";
import { readPath } from "../exports/lookup.ts";
import { isCallable, type Member } from "../exports/members.ts";
import { writtenProperties } from "../exports/other-names.ts";
import { isUntyped, localNames, treeOf } from "../exports/paths.ts";
import type { Place } from "../exports/walk.ts";
import { openComparisons } from "./comparisons.ts";
import {
  ANY_KEY,
  type Answer,
  type ModuleTypes,
  type StoredMember,
  type StoredPlace,
  variantOf,
} from "./module-types.ts";

/** Every export is read. Their members are, nearest first, until there are this many, or they hold this many fields. */
const MOST_MEMBERS = 5000;
const MOST_FIELDS = 200_000;
/** For the far parts of huge types. Past this, an argument that reaches one is refused. */
const MOST_FOLLOWED = 120_000;
/** `{ up, down }` is the project's own, even if a package's interface describes it. */
const FEW_MEMBERS = 8;

type Stored = StoredMember<Answer>;

/** All that a build must know of a session's first module. */
export function readEverything(session: Session): ModuleTypes {
  const { checker } = session;
  const tree = treeOf(session, 0);
  const exports = tree.top.members;
  const main = exports.find(({ name }) => name === "default");
  const comparisons = openComparisons(session);
  const isOthers = othersTest(session.modules[0] as Module);
  /** Keys that differ from any other of their table: one that loading calls, or that has another name. */
  const special = [
    ...pathsCalled(session, 0, exports),
    ...(main ? writtenProperties(checker, main) : []).map(({ name }) => ["default", name]),
  ];
  const queue: { stored: Stored; path: Member[] }[] = [];
  const toFollow: { stored: Stored; path: Member[]; reach: Reach }[] = [];
  let hasPrivate = false;
  let fields = 0;

  function answer(stored: Stored, path: Member[], reach: Reach) {
    const read = readPath(session, 0, exports, path, reach);
    stored.answers = { ...stored.answers, [variantOf(reach)]: comparisons.note(read, reach) };
    const shapes = read.lookup.kind === "found" ? shapesOfTarget(read.lookup.target) : [];
    for (const shape of shapesWithin(shapes)) fields += shape.kind === "object" ? shape.fields.length : 0;
    if (!reach.follow && containsKind(shapes, "unread")) toFollow.push({ stored, path, reach });
    if (!reach.follow && !reach.partial && !shapes.every(isScalar)) answer(stored, path, { ...reach, partial: true });
    return read.lookup;
  }

  function store(place: Place<Member>, path: Member[], goesOn: boolean): StoredPlace<Answer> {
    const isSmall = path.length === 1 && place.members.length <= FEW_MEMBERS;
    function storeMember(member: Member): Stored {
      const isOwn = path.length === 0 || !isOthers(member, isSmall);
      const aliases = isOwn ? tree.aliasesOf(member) : [];
      const stored: Stored = { name: member.name, steps: member.steps };
      if (aliases.length > 0) stored.aliases = aliases;
      if (tree.isPrivate(member)) hasPrivate = stored.isPrivate = true;
      if (isOwn && goesOn) queue.push({ stored, path: [...path, member] });
      else if (path.length === 1 && path[0] === main && isValue(member.type())) stored.isValue = true;
      return stored;
    }
    const { members, entry } = place;
    const keys = special
      .filter((names) => names.length > path.length && path.every(({ name }, at) => name === names[at]))
      .map((names) => names.slice(path.length, entry?.takesDots ? undefined : path.length + 1).join("."));
    return {
      members: members.map(storeMember),
      entry: entry && {
        takesDots: entry.takesDots,
        keys: [...new Set(keys), ANY_KEY].map((key) => storeMember(entry.at(key))),
      },
    };
  }

  const top = store(tree.top, [], true);
  for (const [position, { stored, path }] of queue.entries()) {
    if (path.length > 1 && (position > exports.length + MOST_MEMBERS || fields > MOST_FIELDS)) break;
    const found = answer(stored, path, {});
    const mayHideConstructor = found.kind === "found" && found.target.asksConstruct && !found.target.constructors;
    if (found.kind === "private" || mayHideConstructor) answer(stored, path, { private: true });
    const member = path.at(-1) as Member;
    const type = member.type();
    // Within what has no type, every path has the same answer.
    if (!type && member.name === ANY_KEY) continue;
    const isCycle = type !== undefined && !isUntyped(type) && path.slice(0, -1).some((one) => one.type() === type);
    // As in a listing, what an instance's fields hold is its own business.
    const goesOn = !isCycle && path.length <= DEEPEST_PATH && member.steps[0]?.kind !== "new";
    Object.assign(stored, store(tree.placeIn(member), path, goesOn));
  }
  fields = 0;
  toFollow.sort((a, b) => variantOf(a.reach) - variantOf(b.reach));
  for (const { stored, path, reach } of toFollow)
    if (fields <= MOST_FOLLOWED) answer(stored, path, { ...reach, follow: "all" });

  const listed = (detail: "names" | "types") => ({
    usual: list(session, 0, detail, {}),
    private: hasPrivate ? list(session, 0, detail, { private: true }) : undefined,
  });
  const symbol = moduleSymbol(session, 0);
  const exported = new Set(exports.map(({ name }) => name));
  const loose = new Set([...exported].map(loosely));
  const typeOnly = (symbol ? checker.getExportsOfModule(symbol) : [])
    .map(({ name }) => name)
    .filter((name) => symbol && !exported.has(name) && checker.getMemberInModuleExports(symbol, name));
  return {
    index: {
      top,
      isOpenDefault: main !== undefined && tree.isOpenDefault(main),
      typeOnly,
      unexported: [...localNames(session, 0)].filter(([name]) => !loose.has(name)),
      listings: { names: listed("names"), types: listed("types") },
    },
    comparisons: comparisons.finish(),
  };
}

const isValue = (type: Type | undefined) => type !== undefined && !isUntyped(type) && !isCallable(type);

/** Prisma writes its client into the project, but it is a package in all else, and a huge one. */
const PRISMA_CLIENT = /generated by Prisma|^export namespace Prisma\b/m;

/** Whether a member comes from a package or the platform. */
function othersTest(module: Module): (member: Member, isOfFew: boolean) => boolean {
  const isPrisma = new Map<string, boolean>();
  return (member, isOfFew) => {
    const path = member.symbol?.declarations[0]?.path;
    if (path === undefined) return false;
    if (isForeign(module, member)) return !isOfFew || isPlatformFile(path);
    if (!isPrisma.has(path)) isPrisma.set(path, PRISMA_CLIENT.test(readFileSync(path, "utf8")));
    return isPrisma.get(path) as boolean;
  };
}
