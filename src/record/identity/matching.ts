import { type Call, Placeholder } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Key, Row, RowRecord, Rows } from "../../model/row.ts";
import { DigestCounts } from "./digest-counts.ts";
import { argumentsDigest } from "./digests.ts";
import {
  doubtSkip,
  type EarlierRun,
  type KeeperName,
  otherCommand,
  refuseOtherCommand,
  refuseOtherIdentity,
  warnOfOtherModule,
} from "./doubts.ts";
import { type Naming, type Namings, namingsOf } from "./module-names.ts";
import { type RunIdentity, runIdentifier } from "./run.ts";
import { otherSpellings, type Spelling, sharedSpelling, spellingOf } from "./spellings.ts";

/* The one place that answers "are these the same call?", for every keeper. */

/** What a keeper has, and how it writes a call. */
export interface Records {
  name: KeeperName;
  namings: Namings;
  /** The runs that it holds calls of. */
  runs: EarlierRun[];
  /** Whether it refuses every command but the one that it was begun with. */
  isForOneRun?: boolean;
  /** Nothing if it has no such call. A queue also has those that are not yet done. */
  find(digest: string, repeat: number): Found | undefined;
  digestOf(module: Module, spelling: Spelling, naming: Naming): string;
  /** Which of a new call's spellings to record, if not the one that was written. */
  choose?(spellings: Spelling[]): Spelling;
}

export interface Found {
  isDone: boolean;
  run: EarlierRun;
}

export function createIdentity(records: Records, options: Options) {
  const { name, runs, namings, find, digestOf, choose } = records;
  const runOf = runIdentifier(namings, options);
  const hasVersion1 = runs.some(({ parameters }) => !parameters);
  const checked = new WeakSet<RunIdentity>();
  let lastChecked: RunIdentity | undefined;
  /** The earlier runs whose records may skip a row. */
  const trusted = new WeakSet<EarlierRun>();
  const byModule = new Map<Module, Naming[]>();

  function namingsFor(module: Module): Naming[] {
    const recorded = () => runs.map((run) => run.module);
    if (!byModule.has(module)) byModule.set(module, namingsOf(module, namings, recorded()));
    return byModule.get(module) as Naming[];
  }

  const isSameFunction = ({ module, target }: Call, run: EarlierRun) =>
    [target.name, ...(target.otherNames ?? [])].includes(run.function) &&
    namingsFor(module).some((naming) => naming(module) === run.module);

  function hasSameShared(call: Call, run: EarlierRun): boolean {
    const own = sharedSpelling(call);
    return [own, ...otherSpellings(call, own, !run.parameters && call.shared !== undefined)].some((spelling) =>
      namingsFor(call.module).some((naming) => argumentsDigest(spelling, naming).digest === run.shared),
    );
  }

  /** Throws unless this call's run can go on from the earlier one. */
  function refuseOther(call: Call, key: Key | undefined, earlier: EarlierRun): void {
    const own = runOf(call, key);
    const run = !earlier.parameters && key?.inVersion1?.field === earlier.key ? { ...earlier, key: own.key } : earlier;
    if (records.isForOneRun && !isSameFunction(call, run))
      throw otherCommand(name, `is for ${run.module} ${run.function}`);
    const isSameShared = hasSameShared(call, run);
    refuseOtherIdentity(own, run, isSameShared, name);
    if (records.isForOneRun) refuseOtherCommand(own, run, isSameShared, name);
  }

  function check(call: Call, key: Key | undefined, own: RunIdentity): void {
    lastChecked = own;
    if (checked.has(own)) return;
    const earlier = runs.filter((run) => records.isForOneRun || isSameFunction(call, run));
    for (const run of earlier) refuseOther(call, key, run);
    const others = new Set(runs.filter((run) => run.function === own.function).map((run) => run.module));
    if (earlier.length === 0 && others.size > 0 && (options.batch ?? options.each) !== undefined)
      warnOfOtherModule(own, [...others], name);
    checked.add(own);
  }

  /** For one pass over the rows. Equal calls are told apart by which repeat they are, so a record answers for one row. */
  function startPass(): (row: Row, call: Call) => RowRecord {
    const seen = new DigestCounts();

    function claim(row: Row, { module }: Call, spelling: Spelling, digest: string, own: RunIdentity) {
      const repeat = seen.get(digest) + 1;
      for (const naming of namingsFor(module)) {
        const call = naming === namings.real ? digest : digestOf(module, spelling, naming);
        const found = find(call, repeat);
        if (!found) continue;
        if (found.isDone && !trusted.has(found.run)) {
          doubtSkip(own, found.run, row.number, name);
          trusted.add(found.run);
        }
        seen.add(digest);
        return { call, repeat, given: undefined, isDone: found.isDone };
      }
      return undefined;
    }

    return (row, call) => {
      const { module } = call;
      const own = runOf(call, row.key);
      if (own !== lastChecked) check(call, row.key, own);
      const written = spellingOf(call, row.key);
      const spelling = choose ? choose([written, ...otherSpellings(call, written)]) : written;
      const digest = digestOf(module, spelling, namings.real);
      if (runs.length > 0) {
        let record = claim(row, call, spelling, digest, own);
        if (record) return record;
        for (const other of [written, ...otherSpellings(call, written, hasVersion1 && row.key !== undefined)]) {
          if (other !== spelling) record = claim(row, call, other, digestOf(module, other, namings.real), own);
          if (record) return record;
        }
      }
      const isLinked = namings.given(module) !== namings.real(module);
      const given = isLinked ? digestOf(module, spelling, namings.given) : undefined;
      return { call: digest, repeat: seen.add(digest), given, isDone: false };
    };
  }

  /** Gives each row its record. Throws at the first row that shows the resume to be in doubt. */
  async function* identify(rows: Rows): Rows {
    const recordOf = startPass();
    function identified(row: Row): Row {
      const { number, origin, label, call, key, item } = row;
      try {
        return call instanceof Error ? row : { number, origin, label, call, key, item, record: recordOf(row, call) };
      } catch (error) {
        if (error instanceof UsageError || !(item instanceof Placeholder)) throw error;
        const way = records.isForOneRun ? "" : ". Name a field of it with --key";
        return { ...row, call: new UsageError(`the ${name.noun} can't know an item that isn't plain data${way}`) };
      }
    }
    function* oneByOne(some: Iterable<Row>) {
      for (const row of some) yield identified(row);
    }
    for await (const some of rows) yield oneByOne(some);
  }

  return { identify, runOf, refuseOther, hasSeenRow: () => lastChecked !== undefined };
}
