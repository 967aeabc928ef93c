import { parse } from "flatted";
import type { Listing, Lookup, Module, SetupFile } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { loosely } from "../../model/names.ts";
import type { Questions, Reach } from "../catalog.ts";
import { findTasks, listAll } from "../exports/task-names.ts";
import { type Comparing, judgeExport, judgeItems } from "../exports/verdicts.ts";
import { findPath, type Place, type Tree } from "../exports/walk.ts";
import {
  ANY_KEY,
  type Answer,
  type Comparisons,
  type Index,
  type StoredMember,
  type StoredPlace,
  VARIANT,
  variantOf,
} from "./module-types.ts";

type MapModule = (module: Module) => Module;
type Member = StoredMember<number>;

/** Answers a catalog's questions from what a build has stored, with no compiler. */
export function storedAnswers(
  modules: Module[],
  textOf: (module: Module) => string,
  mapModule: MapModule = (module) => module,
): Pick<Questions, "lookup" | "list" | "fit" | "items" | "task" | "listAll"> {
  const opened: ReturnType<typeof openModule>[] = [];
  function at(index: number) {
    opened[index] ??= openModule(textOf(modules[index] as Module), mapModule);
    return opened[index];
  }

  function ownModule(owner: number, from: number, name: string) {
    if (from === owner) return at(owner);
    throw new UsageError(
      `in a build, --each and the names of exports reach only the task's own module. Export ${name} from ${modules[owner]?.word} too, and build again`,
    );
  }

  return {
    lookup: (index, name, reach) => at(index).find(name, reach).lookup,
    list: (index, detail, reach) => at(index).list(detail, reach),
    fit(owner, id, from, name, reach) {
      const { find, comparing } = ownModule(owner.module, from, name);
      const { lookup, type } = find(name, { private: reach.private });
      return judgeExport(comparing(name), lookup, type, find(owner.name, reach).exportTypes?.[id]);
    },
    items(to, from, name, reach) {
      const { find, comparing } = ownModule(0, from, name);
      const usual = { private: reach.private };
      const wanted = find(to.name, usual).wants?.[to.overload]?.[to.parameter]?.[Number(to.isList)];
      const subject = to.field === undefined ? `the items of ${name}` : `${to.field} in the items of ${name}`;
      return judgeItems(comparing(subject), to, find(name, usual).gives, wanted ?? undefined);
    },
    task: (word, reach) =>
      findTasks(
        modules,
        word,
        (index, name) => at(index).find(name, reach).lookup,
        (_, error) => !(error instanceof NotStored && error.isValue),
      ),
    listAll: (detail, reach) => listAll(modules, (index) => at(index).list(detail, reach)),
  };
}

export const unpackSetup = (text: string, mapModule: MapModule): SetupFile => decode(text, mapModule);

const decode = (line: string, mapModule: MapModule) =>
  parse(line, (key, value) => (key === "module" && typeof value === "string" ? mapModule(JSON.parse(value)) : value));

class NotStored extends UsageError {
  isValue: boolean | undefined;

  constructor(subject: string, wayOut: string, isValue?: boolean) {
    super(`a build has no compiler to read the type of ${subject}. Export a function that ${wayOut}, and build again`);
    this.isValue = isValue;
  }
}

function openModule(text: string, mapModule: MapModule) {
  const lines = text.split("\n");
  const index: Index<number, number> = JSON.parse(lines[0] as string);
  const decoded: unknown[] = [];
  function line<Value>(number: number): Value {
    decoded[number] ??= decode(lines[number] as string, mapModule);
    return decoded[number] as Value;
  }
  let comparisons: Comparisons | undefined;
  const tree: Tree<Member> = {
    top: placeOf(index.top),
    placeIn: (member) => placeOf(member.members ? member : { entry: { takesDots: false, keys: [member] } }),
    isOpenDefault: () => index.isOpenDefault,
    aliasesOf: ({ aliases = [] }) => aliases,
    isPrivate: ({ isPrivate = false }) => isPrivate,
    whyMissing: (name) =>
      index.typeOnly.includes(name) ? { kind: "type-only" } : new Map(index.unexported).get(loosely(name)),
  };

  function find(name: string, reach: Reach): Answer {
    const path = findPath(tree, name, reach);
    if (!Array.isArray(path)) return { lookup: path };
    const { answers, isValue } = path.at(-1) as Member;
    if (!answers) throw new NotStored(name, "uses it", isValue && path.length === 2);
    let variant = 0;
    for (const bit of Object.values(VARIANT)) if (variantOf(reach) & bit && (variant | bit) in answers) variant |= bit;
    const answer = line<Answer>(answers[variant] as number);
    return { ...answer, lookup: withKeys(answer.lookup, path) };
  }

  function list(detail: "names" | "types", reach: Reach): Listing {
    const listings = index.listings[detail];
    return line((reach.private && listings.private) || listings.usual);
  }

  function comparing(subject: string): Comparing<number> {
    comparisons ??= JSON.parse(lines[1] as string) as Comparisons;
    const { names, parts, values, exportsFor, takersOf, ownersOf } = comparisons;
    function known<Value>(value: Value | undefined): Value {
      if (value === undefined) throw new NotStored(subject, "makes this call");
      return value;
    }
    return {
      nameOf: (type) => known(names[type]),
      partsOf: (type) => known(parts[type]),
      valuesOf: (type) => known(values[type]),
      takesExport: (wanted, type) => known(exportsFor[wanted]).includes(type),
      takesItem: (wanted, item) => known(takersOf[item]).includes(wanted),
      isOwnType: (wanted, item) => known(ownersOf[item]).includes(wanted),
    };
  }

  return { find, list, comparing };
}

/** A member whose own members aren't stored stands for each of them: it is untyped, or has no answers either. */
function placeOf({ members = [], entry }: StoredPlace<number>): Place<Member> {
  if (!entry) return { members };
  const { takesDots, keys } = entry;
  const at = (key: string): Member => ({
    ...(keys.find(({ name }) => name === key) ?? keys.at(-1)),
    name: key,
    steps: [{ kind: "entry", key }],
  });
  return { members, entry: { takesDots, at } };
}

/** Puts the keys that were written in place of ANY_KEY. */
function withKeys(lookup: Lookup, path: Member[]): Lookup {
  if (lookup.kind === "unconstructable" && lookup.className === ANY_KEY) {
    const classes = path.filter((_, at) => path[at + 1]?.steps[0]?.kind === "new");
    return { ...lookup, className: (classes[1] ?? classes[0])?.name ?? "" };
  }
  if (lookup.kind !== "found" || !lookup.target.name.includes(ANY_KEY)) return lookup;
  const name = path.map((member) => member.name).join(".");
  const tail = name.slice(lookup.target.name.indexOf(ANY_KEY));
  const otherNames = lookup.target.otherNames?.map((other) => other.slice(0, other.indexOf(ANY_KEY)) + tail);
  return { kind: "found", target: { ...lookup.target, name, otherNames, steps: path.flatMap(({ steps }) => steps) } };
}
