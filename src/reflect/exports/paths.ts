import { SymbolFlags, type Type, TypeFlags } from "typescript/sync";
import type { Lookup, Module, Step } from "../../model/catalog.ts";
import { loosely } from "../../model/names.ts";
import type { Reach } from "../catalog.ts";
import { moduleSymbol, type Session } from "../compiler/session.ts";
import { platformName } from "../types/platform-types.ts";
import { hiddenExports } from "./hidden-exports.ts";
import { aliasesOf, entryTypeOf, exportsOf, isPrivate, type Member, membersOf } from "./members.ts";

/* Following a dotted name through a module's types. */

export type Failure = Exclude<Lookup, { kind: "found" }>;

/** What a path can go on to from one place. With `entry`, any other key too: of that type, or untyped. */
interface Place {
  members: Member[];
  entry?: { type: Type | undefined };
  /** In a JavaScript module, whose types may not show all members. */
  isLoose?: boolean;
}

export const isUntyped = (type: Type): boolean =>
  (type.flags & TypeFlags.AnyOrUnknown) !== 0 || platformName(type) === "Function";

export function topOf(session: Session, index: number): Place {
  const { checker, modules, roots } = session;
  const { kind, path } = modules[index] as Module;
  const symbol = moduleSymbol(session, index);
  if (!symbol) return { members: [], entry: { type: undefined } };
  const { members, whole } = exportsOf(checker, symbol);
  const isJavaScript = kind !== "builtin" && roots[index] === path && /\.c?js$/.test(path);
  const isLoose = kind === "file" && roots[index] === path && /\.[cm]?jsx?$/.test(path);
  const hidden = isJavaScript ? hiddenExports(session, path) : undefined;
  if (hidden) {
    const shown = members.filter(({ name }) => !hidden.some((member) => member.name === name));
    return { members: [...hidden, ...shown], entry: { type: undefined }, isLoose };
  }
  return { members, entry: whole && placeOf(session, whole, isLoose && isModel(whole)).entry, isLoose };
}

/** A class that a call made, and whose statics are so known only once loaded. */
const isModel = (type: Type | undefined) =>
  type !== undefined &&
  type.getConstructSignatures().length > 0 &&
  !((type.getSymbol()?.flags ?? 0) & (SymbolFlags.Class | SymbolFlags.Function));

function placeOf({ checker }: Session, type: Type | undefined, isLoose = false): Place {
  if (!type || isUntyped(type)) return { members: [], entry: { type: undefined } };
  const entry = entryTypeOf(checker, type);
  const isOpen = entry !== undefined || (isLoose && !(type.flags & TypeFlags.Primitive));
  return { members: membersOf(checker, type), entry: isOpen ? { type: entry } : undefined, isLoose };
}

/** With `export default { up, down }`, as with a package whose default is its API, `up` means `default.up`. */
export function walkFromTop(session: Session, top: Place, segments: string[], reach: Reach): Member[] | Failure {
  const path = walk(session, top, segments, reach, "");
  const main = top.members.find(({ name }) => name === "default");
  if (Array.isArray(path) || path.kind !== "unknown" || !main) return path;
  const members = placeOf(session, main.type()).members.filter(({ steps }) => steps.length === 1);
  const entry = top.isLoose && isModel(main.type()) ? { type: undefined } : undefined;
  const within = walk(session, { members, entry, isLoose: top.isLoose }, segments, reach, "default.");
  return Array.isArray(within) ? [main, ...within] : path;
}

/** A name may itself hold dots, as the key "db.reset" does, so the longest run of segments is tried first. */
function walk(session: Session, place: Place, segments: string[], reach: Reach, before: string): Member[] | Failure {
  for (const matches of matchers(session)) {
    for (let taken = segments.length; taken > 0; taken--) {
      const written = segments.slice(0, taken).join(".");
      const named = place.members.filter((member) => matches(member, written));
      const reachable = named.filter((member) => reach.private || !isPrivate(member));
      const [member, other] = reachable;
      if (other) return { kind: "ambiguous", matches: reachable.map(({ name }) => before + name) };
      if (member) return goOn(session, place, member, segments.slice(taken), reach, before);
      if (named.length > 0) return { kind: "private" };
    }
  }
  if (!place.entry || segments.includes("")) return { kind: "unknown", known: knownIn(session, place, before) };
  const { type } = place.entry;
  const holdsMembers =
    !type || isUntyped(type) || ((type.flags & TypeFlags.Primitive) === 0 && type.getCallSignatures().length === 0);
  const taken = holdsMembers ? 1 : segments.length;
  const key = segments.slice(0, taken).join(".");
  const steps: Step[] = [{ kind: "entry", key }];
  const entry: Member = { name: key, steps, type: () => (type?.isUnionType() ? type.getNonNullableType() : type) };
  return goOn(session, place, entry, segments.slice(taken), reach, before);
}

function matchers({ checker }: Session): ((member: Member, written: string) => boolean)[] {
  const aliases = new Map<Member, string[]>();
  const namesOf = (member: Member) => {
    if (!aliases.has(member)) aliases.set(member, aliasesOf(checker, member));
    return [member.name, ...(aliases.get(member) ?? [])];
  };
  return [
    (member, written) => member.name === written,
    (member, written) => namesOf(member).includes(written),
    (member, written) => namesOf(member).some((name) => loosely(name) === loosely(written)),
  ];
}

function goOn(
  session: Session,
  { isLoose }: Place,
  member: Member,
  rest: string[],
  reach: Reach,
  before: string,
): Member[] | Failure {
  if (rest.length === 0) return [member];
  const further = walk(session, placeOf(session, member.type(), isLoose), rest, reach, `${before}${member.name}.`);
  return Array.isArray(further) ? [member, ...further] : further;
}

/** With few members, their own members are worth suggesting too: `deposit` may mean `Account.deposit`. */
const FEW_MEMBERS = 50;

function knownIn(session: Session, { members }: Place, before: string): string[] {
  const visible = members.filter((member) => !isPrivate(member));
  const own = visible.flatMap((member) => [member.name, ...aliasesOf(session.checker, member)]);
  const nested = (visible.length <= FEW_MEMBERS ? visible : []).flatMap((member) =>
    placeOf(session, member.type()).members.map(({ name }) => `${member.name}.${name}`),
  );
  return [...own, ...nested].map((name) => before + name);
}
