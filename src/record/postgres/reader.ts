import type { Call } from "../../model/call.ts";
import type { Options } from "../../model/options.ts";
import type { Source } from "../../model/row.ts";
import { argumentsDigest } from "../identity/digests.ts";
import type { EarlierRun } from "../identity/doubts.ts";
import { type Naming, withoutExtension } from "../identity/module-names.ts";
import { RecordedCalls } from "../identity/recorded-calls.ts";
import { otherSpellings, spellingOf } from "../identity/spellings.ts";
import type { Claimed } from "./lock.ts";
import { joined, parted, scoped } from "./places.ts";
import type { Server } from "./server.ts";

const PAGE = 20_000;

interface Stored {
  package: string;
  module: string;
  function: string;
}
type StoredCall = Stored & { call: string; repeat: number; identity: string };

/** Reads what the journal holds of a run's functions. Reading again adds what has come since. */
export function createReader(server: Server, functions: Claimed[], source: Source, naming: Naming, { env }: Options) {
  const calls = new RecordedCalls(env);
  const runs: EarlierRun[] = [];
  const byIdentity = new Map<string, EarlierRun>();
  const names = [...new Set(functions.flatMap(({ name }) => name ?? []))];
  const stems = new Set(functions.map(({ module }) => withoutExtension(module)));
  const moduleOf = (stored: Stored) => joined([stored.package, stored.module]);

  function runOf(stored: Stored, id: string, identity: object = {}): EarlierRun {
    const key = [stored.package, stored.module, stored.function, id].join("\0");
    if (!byIdentity.has(key)) {
      byIdentity.set(key, { ...identity, module: moduleOf(stored), function: stored.function });
      runs.push(byIdentity.get(key) as EarlierRun);
    }
    return byIdentity.get(key) as EarlierRun;
  }

  function add(stored: StoredCall): void {
    const run = runOf(stored, stored.identity);
    calls.add(scoped(stored.call, run.module, run.function), stored.repeat, run);
  }

  /** Those of functions that still have calls: a user may have deleted them all. */
  async function readIdentities(): Promise<Stored[]> {
    const [where, value] =
      names.length > 0 ? ["function = any($1)", names] : ["package = $1", parted(functions[0]?.module ?? "")[0]];
    const found = await server.query<Stored & { id: string; identity: object }>(
      `select * from callfn.journal_identities as known where ${where} and (
        select true from callfn.journal_calls as made
        where (made.function, made.package, made.module) = (known.function, known.package, known.module)
        order by call limit 1)`,
      [value],
    );
    for (const stored of found) runOf(stored, stored.id, stored.identity);
    return found;
  }

  async function readAllOf(stored: Stored): Promise<void> {
    for (let last = { call: "", repeat: 0 }; ; ) {
      const page = await server.query<StoredCall>(
        `select call, repeat, identity from callfn.journal_calls
        where function = $1 and package = $2 and module = $3 and (call, repeat) > ($4, $5) order by call, repeat limit ${PAGE}`,
        [stored.function, stored.package, stored.module, last.call, last.repeat],
      );
      for (const one of page) add({ ...stored, ...one });
      if (page.length < PAGE) return;
      last = page.at(-1) as StoredCall;
    }
  }

  /** A single call or a glob asks only for its own, however many others its function has. */
  async function readThese(listed: Call[]): Promise<void> {
    const spellings = listed.flatMap((call) => {
      const own = spellingOf(call, undefined);
      return [own, ...otherSpellings(call, own)];
    });
    const digests = [...new Set(spellings.map((spelling) => argumentsDigest(spelling, naming).digest))];
    const text = `select package, module, function, call, repeat, identity from callfn.journal_calls
      where function = any($1) and call = any($2)`;
    for (const stored of await server.query<StoredCall>(text, [names, digests])) add(stored);
  }

  async function read(): Promise<void> {
    const known = await readIdentities();
    if (source.kind === "listed" || source.kind === "glob") return readThese(source.samples as Call[]);
    const own = known.filter((stored) => stems.has(withoutExtension(moduleOf(stored))));
    for (const stored of new Map(own.map((one) => [`${moduleOf(one)}#${one.function}`, one])).values())
      await readAllOf({ package: stored.package, module: stored.module, function: stored.function });
  }

  return { read, runs, find: calls.find };
}
