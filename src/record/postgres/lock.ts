import { hash } from "node:crypto";
import { posix } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Options } from "../../model/options.ts";
import { warn } from "../../output/errors/warnings.ts";
import { writeErr } from "../../output/streams/streams.ts";
import { safeLine } from "../../output/text.ts";
import { withoutExtension } from "../identity/module-names.ts";
import type { Connection, Server } from "./server.ts";

/*
 * A run claims its functions with advisory locks, and then looks for others' claims. The locks belong to a transaction
 * that stays open, which a pooler respects and which ends when the run dies. It must hold no snapshot, or a migration's
 * `create index concurrently` would wait for it: so it is read committed, has no parameters, and polls.
 */

const POLL_MS = 200;
/** A pooler may end a transaction that is idle for a few seconds. */
const HEARTBEAT_MS = 1000;

/** A function, by its module's name. With no name, any of the module's: typed calls show theirs only as they come. */
export interface Claimed {
  module: string;
  name: string | undefined;
}

const numberOf = (...parts: string[]) =>
  Number.parseInt(hash("sha256", `callfn ${parts.join("\0")}`, "hex").slice(0, 8), 16) >>> 1;

/** The two numbers of the lock that shows a run to be alive. */
export const lockOfRun = (id: string): [number, number] => [numberOf("run"), numberOf(id)];

export const ADVISORY_LOCKS = `pg_locks where locktype = 'advisory' and objsubid = 2 and granted
  and database = (select oid from pg_database where datname = current_database())`;

/** Settings that would end the transaction, and those that end it soon after this machine has gone. */
const SETTINGS = `select set_config(name, value, true) from pg_settings join (values
  ('idle_in_transaction_session_timeout', '0'), ('transaction_timeout', '0'),
  ('tcp_keepalives_idle', '30'), ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3')
) as wanted (name, value) using (name)`;

export function createLock(server: Server, functions: Claimed[], { shard }: Options, run: { id: string; who: string }) {
  const own = new Set(functions.map(({ module, name }) => numberOf(withoutExtension(module), name ?? "*")));
  const isTyped = functions.some(({ name }) => name === undefined);
  const folders = new Set(functions.map(({ module }) => numberOf(posix.dirname(module))));
  // Typed calls keep out of the way of all named ones in their folder, and those of typed calls into their modules.
  const rivals = isTyped ? folders : new Set(functions.map(({ module }) => numberOf(withoutExtension(module), "*")));
  const slot = shard && shard.count < 2 ** 15 ? shard.count * 2 ** 16 + shard.index : 0;
  const claims = [...own, ...(isTyped ? [] : folders)];
  const attempt = `begin isolation level read committed; ${SETTINGS};
    set local application_name = '${run.who.replace(/[^\w .@,-]/g, "?")}';
    select pg_advisory_xact_lock(${lockOfRun(run.id)});
    select pg_advisory_xact_lock_shared(class, ${slot}) from unnest(array[${claims}]) as class;
    select current_setting('transaction_read_only') as "readOnly", (
      select coalesce((select application_name from pg_stat_activity where pid = pg_locks.pid), '') from ${ADVISORY_LOCKS}
      and pid <> pg_backend_pid() and (classid in (${[...rivals]})
        or classid in (${[...own]}) and (objid = ${slot} or objid::bigint >> 16 <> ${slot >> 16}))
      limit 1) as holder`;
  let connection: Connection | undefined;
  let isHeld = false;
  let heartbeat: NodeJS.Timeout | undefined;

  /** Gives whoever is in the way, or null once the lock is held. */
  async function tryOnce(): Promise<string | null> {
    if (!connection?.isOpen) connection = await server.connect();
    const [{ readOnly, holder }] = (await connection.send(attempt)).rows as [
      { readOnly: string; holder: string | null },
    ];
    if (readOnly === "on") {
      await connection.close();
      throw Object.assign(new Error("it is read-only"), { code: "25006" });
    }
    if (holder !== null) await connection.send("rollback");
    return holder;
  }

  function beat(): void {
    if (connection?.isOpen) return void connection.send("select").catch(() => {});
    clearInterval(heartbeat);
    warn(
      `the lock at ${server.name} is lost, so until the calls in flight have ended, another run could make them too`,
    );
  }

  async function release(): Promise<void> {
    isHeld = false;
    clearInterval(heartbeat);
    await connection?.close();
  }

  return {
    isHeld: () => isHeld && connection?.isOpen === true,

    /** Waits for as long as another run has any of these functions, or until it `givesUp`. */
    async take(givesUp = () => false): Promise<void> {
      await release();
      let last: string | undefined;
      let told: string | undefined;
      while (!givesUp()) {
        const holder = await server.patiently(tryOnce, givesUp);
        isHeld = holder === null;
        if (holder === null) break;
        // Two runs that look at the same moment see each other, and both step back.
        if (holder === last && holder !== told) {
          writeErr(
            `note: waiting for another run of the same function: ${safeLine(holder || "its owner is hidden")}\n`,
          );
          told = holder;
        }
        last = holder;
        await sleep(POLL_MS * Math.random());
      }
      heartbeat = isHeld ? setInterval(beat, HEARTBEAT_MS).unref() : undefined;
    },

    release,
  };
}
