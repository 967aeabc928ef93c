import { setTimeout as sleep } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import { errorCode } from "../../../model/values.ts";
import type { Driver } from "./connection.ts";
import { type Client, openPool, type Pg } from "./pool.ts";

const SCHEMA = "callfn";
const MOST_SKEW_MS = 10_000;
/** How often a worker with nothing to do asks for a job. */
const POLL_MS = 100;

export function postgresDriver(url: string, pg: Pg, bullmq: typeof BullMQ): Driver {
  const pool = openPool(url, pg);
  const connection = { schema: SCHEMA, pool, waitUntilReady: async () => {} } as unknown as BullMQ.PostgresConnection;
  let version = 0;

  /** To be told of a job would take a connection of its own, and one that no pooler stands in. */
  class PollingBackend extends bullmq.PostgresQueueBackend {
    override waitForJob = () => sleep(POLL_MS, null);

    /** BullMQ's own creates a sequence and temporary tables, which the role may not be allowed. */
    override async addJobs(entries: Parameters<BullMQ.PostgresQueueBackend["addJobs"]>[0]): Promise<string[]> {
      const { queueName } = this as unknown as { queueName: string };
      const added = await this.addFlow(
        entries.map(({ job, ...rest }) => ({ ...rest, queueName, jobData: job })) as never,
      );
      for (const [error] of added) if (error) throw error;
      return added.map(([, id]) => String(id));
    }
  }

  const versionAt = (client: Client) =>
    bullmq.assertSchemaCompatibility(client as never, SCHEMA).catch((error) => {
      if (error instanceof bullmq.SchemaMigrationRequiredError) return 0;
      throw error;
    });

  async function migrate(client: Client): Promise<void> {
    const { rows } = await client.query("select from pg_namespace where nspname = $1", [SCHEMA]);
    function query(text: string, values?: unknown[]) {
      // Even with "if not exists" this takes the right to create schemas.
      if (text.startsWith("CREATE SCHEMA") && rows.length > 0) return undefined;
      // A process that has waited for another's migration must see it.
      return client.query(text === "BEGIN" ? "begin isolation level read committed" : text, values);
    }
    await bullmq.runMigrations({ query } as never, SCHEMA);
  }

  return {
    options: { connection: {} },
    backend: (name: string, options: never) => new PollingBackend(connection, name, options, false),

    reach: () =>
      pool.lend(async (client) => {
        const asked = Date.now();
        const [facts] = (await client.query("select extract(epoch from clock_timestamp()) * 1000 as now")).rows;
        const now = Number(facts?.now);
        const skew = Math.max(now - Date.now(), asked - now);
        const clock = `has a clock that is ${Math.round(skew / 1000)} seconds from this machine's. Leases go by each machine's own, so a call can run twice. Set the clocks right`;
        version = await versionAt(client);
        return { isPrepared: version > 0, warnings: skew > MOST_SKEW_MS ? [clock] : [] };
      }),

    /** A migration alters a table even if it has nothing to do, which needs its owner and waits for a dump. */
    async prepare() {
      if (version >= bullmq.LATEST_SCHEMA_VERSION) return;
      await pool.lend(migrate).catch((error) => {
        // A journal has made the schema at the same moment.
        if (errorCode(error) !== "23505") throw error;
        return pool.lend(migrate);
      });
    },
  };
}
