import type { Lookup, Step } from "../../model/catalog.ts";
import { isForbidden, loosely } from "../../model/names.ts";
import type { Reach } from "../catalog.ts";

/* Following a dotted name through a module's exports, whether the checker shows them or a build has stored them. */

export type Failure = Exclude<Lookup, { kind: "found" }>;

interface Named {
  name: string;
  steps: Step[];
}

/** What a path can go on to from one place. With `entry`, any other key too, which `takesDots` if nothing can follow it. */
export interface Place<Member> {
  members: Member[];
  entry?: { takesDots: boolean; at(key: string): Member };
}

export interface Tree<Member> {
  top: Place<Member>;
  placeIn(member: Member): Place<Member>;
  /** Whether the default export may have members that no type shows, and that answer without `default.` too. */
  isOpenDefault(main: Member): boolean;
  aliasesOf(member: Member): string[];
  isPrivate(member: Member): boolean;
  /** Why a name that is no export is not simply unknown. */
  whyMissing(name: string): Failure | undefined;
  /** Hears of the rest of a name that began with an export, and then led nowhere. */
  onMissingMembers?(names: string[]): void;
}

/** The members on the way to what a name means. */
export function findPath<Member extends Named>(tree: Tree<Member>, name: string, reach: Reach): Member[] | Failure {
  const segments = name.split(".");
  if (segments.some(isForbidden)) return { kind: "forbidden" };

  /** A name may itself hold dots, as the key "db.reset" does, so the longest run of segments is tried first. */
  function walk(place: Place<Member>, rest: string[], before: string): Member[] | Failure {
    const goOn = (member: Member, taken: number) => {
      if (taken === rest.length) return [member];
      const further = walk(tree.placeIn(member), rest.slice(taken), `${before}${member.name}.`);
      return Array.isArray(further) ? [member, ...further] : further;
    };
    for (const matches of matchers(tree)) {
      for (let taken = rest.length; taken > 0; taken--) {
        const written = rest.slice(0, taken).join(".");
        const named = place.members.filter((member) => matches(member, written));
        const reachable = named.filter((member) => reach.private || !tree.isPrivate(member));
        const [member, other] = reachable;
        if (other) return { kind: "ambiguous", matches: reachable.map((one) => before + one.name) };
        if (member) return goOn(member, taken);
        if (named.length > 0) return { kind: "private" };
      }
    }
    if (!place.entry || rest.includes("")) return { kind: "unknown", known: knownIn(tree, place, before) };
    const taken = place.entry.takesDots ? rest.length : 1;
    return goOn(place.entry.at(rest.slice(0, taken).join(".")), taken);
  }

  const path = walk(tree.top, segments, "");
  if (Array.isArray(path) || path.kind !== "unknown") return path;
  // With `export default { up, down }`, as with a package whose default is its API, `up` means `default.up`.
  const main = tree.top.members.find((member) => member.name === "default");
  if (main) {
    const { members, entry } = tree.placeIn(main);
    const own = members.filter(({ steps }) => steps.length === 1);
    const within = walk({ members: own, entry: tree.isOpenDefault(main) ? entry : undefined }, segments, "default.");
    if (Array.isArray(within)) return [main, ...within];
  }
  const [first = "", ...rest] = segments;
  if (rest.length === 0 || !tree.top.members.some((member) => loosely(member.name) === loosely(first)))
    return tree.whyMissing(first) ?? path;
  tree.onMissingMembers?.(rest);
  return path;
}

function matchers<Member extends Named>(tree: Tree<Member>): ((member: Member, written: string) => boolean)[] {
  const aliases = new Map<Member, string[]>();
  const namesOf = (member: Member) => {
    if (!aliases.has(member)) aliases.set(member, tree.aliasesOf(member));
    return [member.name, ...(aliases.get(member) ?? [])];
  };
  return [
    (member, written) => member.name === written,
    (member, written) => namesOf(member).includes(written),
    (member, written) => namesOf(member).some((name) => loosely(name) === loosely(written)),
  ];
}

/** With few members, their own members are worth suggesting too: `deposit` may mean `Account.deposit`. */
const FEW_MEMBERS = 50;

function knownIn<Member extends Named>(tree: Tree<Member>, { members }: Place<Member>, before: string): string[] {
  const visible = members.filter((member) => !tree.isPrivate(member));
  const own = visible.flatMap((member) => [member.name, ...tree.aliasesOf(member)]);
  const nested = (visible.length <= FEW_MEMBERS ? visible : []).flatMap((member) =>
    tree.placeIn(member).members.map(({ name }) => `${member.name}.${name}`),
  );
  return [...own, ...nested].map((name) => before + name);
}
