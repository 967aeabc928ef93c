import { hash } from "node:crypto";
import { nextTurn } from "../../process/turns.ts";
import type { RunIdentity } from "../identity/run.ts";
import type { RunBeginning, RunOutcome } from "../run-record.ts";
import { lockOfRun } from "./lock.ts";
import { type Place, parted } from "./places.ts";
import type { Server } from "./server.ts";

/** A row's record. `call` is the digest of its arguments, and empty for a row that had no call. */
export interface Entry {
  call: string;
  repeat: number;
  row: number;
}

/** Writes one run's records, each in a way that is safe to repeat. `onLockLost` hears that the server has let go of its lock. */
export function createWriter(server: Server, id: string, onLockLost: () => void) {
  const identities = new Map<RunIdentity, unknown[]>();
  /** The successes that wait for the next commit, which they will share. */
  let waiting: { entries: Map<RunIdentity, Entry[]>; written: Promise<void> } | undefined;
  let last: Promise<unknown> = Promise.resolve();

  /** One at a time, and in order. */
  function inTurn(write: () => Promise<unknown>): Promise<void> {
    const written = last.then(write);
    last = written.catch(() => {});
    return written as Promise<void>;
  }

  async function columnsOf(run: RunIdentity): Promise<unknown[]> {
    if (!identities.has(run)) {
      const { module, function: name, ...rest } = run;
      const text = JSON.stringify(rest);
      const columns = [...parted(module), name, hash("sha256", text, "hex").slice(0, 16)];
      await server.query("insert into callfn.journal_identities values ($1, $2, $3, $4, $5) on conflict do nothing", [
        ...columns,
        text,
      ]);
      identities.set(run, columns);
    }
    return identities.get(run) as unknown[];
  }

  // If this session can have the run's own lock, the one that held it has gone.
  const isLost = `pg_try_advisory_xact_lock_shared(${lockOfRun(id)})`;
  const insert = (source: string) =>
    `insert into callfn.journal_calls (package, module, function, identity, run, call, repeat, row)
    select $1, $2, $3, $4, '${id}', ${source} on conflict do nothing`;
  const lists = "* from unnest($5::text[], $6::integer[], $7::bigint[])";
  // These say by their count whether the lock is held, which is quicker than a row of results.
  const one = insert(`$5, $6, $7 where not ${isLost}`);
  const many = insert(`${lists} where (select not ${isLost})`);

  async function writeDone(run: RunIdentity, entries: Entry[]): Promise<void> {
    const columns = identities.get(run) ?? (await columnsOf(run));
    const all = () => [
      ...columns,
      ...(["call", "repeat", "row"] as const).map((field) => entries.map((entry) => entry[field])),
    ];
    const { call, repeat, row } = entries[0] as Entry;
    const { rowCount } = await (entries.length === 1
      ? server.send(one, [...columns, call, repeat, row], "one")
      : server.send(many, all(), "many"));
    if (rowCount === entries.length) return;
    await server.send(insert(lists), all());
    if ((await server.query<{ lost: boolean }>(`select ${isLost} as lost`))[0]?.lost) onLockLost();
  }

  return {
    begin: (
      packageName: string,
      { module, function: name, env, user, host, commit, choices }: RunBeginning,
      total: number | null,
    ) =>
      inTurn(() =>
        server.query(
          `insert into callfn.journal_runs (id, package, module, function, env, "user", host, commit, choices, total, state)
          values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, 'running') on conflict do nothing`,
          [id, packageName, module, name, env, user, host, commit, JSON.stringify(choices), total],
        ),
      ),

    /** With `mayGather`, other calls may end within this turn, and are waited for. */
    done(run: RunIdentity, entries: Entry[], mayGather: boolean): Promise<void> {
      if (!waiting) {
        const all = new Map<RunIdentity, Entry[]>();
        const written = inTurn(async () => {
          if (mayGather) await nextTurn();
          waiting = undefined;
          for (const [of, some] of all) await writeDone(of, some);
        });
        waiting = { entries: all, written };
      }
      const earlier = waiting.entries.get(run);
      if (earlier) for (const entry of entries) earlier.push(entry);
      else waiting.entries.set(run, entries);
      return waiting.written;
    },

    /** Once the server has all that has been given so far. */
    written: () => last,

    failed: (place: Place, name: string, failures: (Entry & { key: string | null })[], error: string) =>
      inTurn(() =>
        server.query(
          `insert into callfn.journal_failures (package, module, function, run, error, call, repeat, row, key)
          select $1, $2, $3, $4, $5, * from unnest($6::text[], $7::integer[], $8::bigint[], $9::text[]) on conflict do nothing`,
          [
            ...place,
            name,
            id,
            error,
            ...(["call", "repeat", "row", "key"] as const).map((field) => failures.map((one) => one[field])),
          ],
        ),
      ),

    end: ({ state, done, failed, total }: RunOutcome) =>
      inTurn(() =>
        server.query(
          "update callfn.journal_runs set ended = now(), state = $2, done = $3, failed = $4, total = $5 where id = $1",
          [id, state === "running" ? "stopped" : state, done, failed, total],
        ),
      ),
  };
}
