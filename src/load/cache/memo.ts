import { areInTime, checkStamps, type Stamps, stampOf } from "../../cache/stamps.ts";
import type { Stamped, Store } from "../../cache/store.ts";
import { isInstalled } from "../../project/files.ts";
import { createLooks } from "./looks.ts";

/** What imports meant and what files compiled to in earlier runs, each under stamps of what it depended on. */
export interface Memo {
  /** False if nothing is kept, and then no stamps need be worked out. */
  isOn: boolean;
  /** `importer` asks what an import means. */
  recallImport<Value>(key: string, importer: string): Value | undefined;
  recallFile<Value>(key: string, path: string): Value | undefined;
  /** Says that a package's file may write files between its imports, as any file of the project may. */
  noteWriter(path: string): void;
  /** `paths` are stamped as this run first saw them, and `shared` were stamped by whoever read them. */
  keep(key: string, value: unknown, paths: Iterable<string>, shared: Stamps[]): void;
  /** Whether a file of a package has been loaded. */
  hasPackages(): boolean;
  /** All that still holds. */
  answers(): Answer[];
  save(): void;
}

export interface Answer extends Stamped<unknown> {
  key: string;
}

export interface Lendable {
  /** Whether it holds only for the modules that were called, as decorator metadata does. */
  isOwn?: true;
}

interface Kept {
  groups: Stamps[];
  /** A value, and then the groups that must hold for it. */
  answers: Record<string, [unknown, ...number[]]>;
}

export const noMemo = (): Memo => ({
  isOn: false,
  recallImport: () => undefined,
  recallFile: () => undefined,
  noteWriter() {},
  keep() {},
  hasPackages: () => false,
  answers: () => [],
  save() {},
});

/** `siblings` name other memos, to ask where this one has no answer. `onChange` hears that there is something to save. */
export function openMemo(store: Store, name: unknown, siblings: unknown[] = [], onChange?: () => void): Memo {
  const { groups, answers } = store.get<Kept>(name)?.value ?? { groups: [], answers: {} };
  /** Stamps are taken once for an import and all that it leads to. One that may follow a write looks afresh. */
  const taken = createLooks();
  /** A group of several is a tsconfig's or a program's. A run reads those once, and each of its files may rest on one. */
  const checkedOnce = new Map<Stamps, boolean>();
  const justLoaded = new Set<string>();
  const writers = new Set<string>();
  const groupIds = new Map<Stamps | string, number>();
  const firstStamps = new Map<string, Stamps>();
  const lent = new Map<unknown, Kept | undefined>();
  let isChanged = false;
  let hasPackages = false;

  function noteChange(): void {
    isChanged = true;
    onChange?.();
  }

  function holds(group: Stamps): boolean {
    const known = checkedOnce.get(group);
    if (known !== undefined) return known;
    const state = checkStamps(group, taken);
    if (state === "renewed") noteChange();
    if (Object.keys(group).length > 1) checkedOnce.set(group, state !== "void");
    return state !== "void";
  }

  const holdsAt = (id: number) => holds(groups[id] as Stamps);

  function recall<Value>(key: string): Value | undefined {
    if (!memo.isOn) return undefined;
    const answer = answers[key];
    if (!answer) return borrow(key) as Value | undefined;
    for (let index = 1; index < answer.length; index++) if (!holdsAt(answer[index] as number)) return undefined;
    return answer[0] as Value;
  }

  function borrow(key: string): unknown {
    for (const sibling of siblings) {
      if (!lent.has(sibling)) lent.set(sibling, store.get<Kept>(sibling)?.value);
      const theirs = lent.get(sibling);
      const [value, ...needed] = theirs?.answers[key] ?? [];
      if (!theirs || value === undefined || (value as Lendable | null)?.isOwn) continue;
      const stamps = needed.map((id) => theirs.groups[id] as Stamps);
      if (!stamps.every(holds)) continue;
      memo.keep(key, value, [], stamps);
      return value;
    }
    return undefined;
  }

  function idOf(stamps: Stamps): number {
    if (groupIds.size === 0) for (const [id, group] of groups.entries()) groupIds.set(JSON.stringify(group), id);
    const text = groupIds.has(stamps) ? stamps : JSON.stringify(stamps);
    const id = groupIds.get(text) ?? groups.push({ ...stamps }) - 1;
    groupIds.set(text, id).set(stamps, id);
    return id;
  }

  /** The very same group each time, since many answers rest on one path. */
  function firstStamp(path: string): Stamps {
    if (taken.first(path) === undefined) taken.set(path, stampOf(path));
    if (!firstStamps.has(path)) firstStamps.set(path, { [path]: taken.first(path) as string });
    return firstStamps.get(path) as Stamps;
  }

  const memo: Memo = {
    isOn: true,

    recallImport(key, importer) {
      if (!justLoaded.has(importer)) {
        taken.forgetAll();
        justLoaded.clear();
      } else if (!isInstalled(importer) || writers.has(importer)) taken.forgetFiles();
      return recall(key);
    },

    recallFile(key, path) {
      justLoaded.add(path);
      hasPackages ||= isInstalled(path);
      taken.forget(path);
      const value = recall(key);
      // Before the file is read.
      if (value === undefined && memo.isOn) firstStamp(path);
      return value as never;
    },

    noteWriter: (path) => writers.add(path),
    hasPackages: () => hasPackages,

    keep(key, value, paths, shared) {
      if (!memo.isOn) return;
      answers[key] = [value, ...[...paths].map(firstStamp).concat(shared).map(idOf)];
      noteChange();
    },

    answers: () =>
      Object.entries(answers).flatMap(([key, [value, ...needed]]) =>
        needed.every(holdsAt) ? { key, value, stamps: Object.assign({}, ...needed.map((id) => groups[id])) } : [],
      ),

    /** Keeps only what still holds, so that neither the memo grows for ever nor a change during the load is missed. */
    save() {
      justLoaded.clear();
      if (!isChanged) return;
      taken.forgetAll();
      checkedOnce.clear();
      const isLive = groups.map((stamps) => areInTime(stamps) && holds(stamps));
      const ids = new Map<number, number>();
      const renumbered = (id: number) => ids.get(id) ?? ids.set(id, ids.size).size - 1;
      const live = Object.entries(answers).flatMap(([key, [value, ...needed]]) =>
        needed.every((id) => isLive[id]) ? [[key, [value, ...needed.map(renumbered)]]] : [],
      );
      const kept = { groups: [...ids.keys()].map((id) => groups[id]), answers: Object.fromEntries(live) };
      store.set(name, { value: kept, stamps: {} }, true);
      isChanged = false;
    },
  };
  return memo;
}
