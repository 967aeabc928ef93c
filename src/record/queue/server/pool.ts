import { errorCode, messageOf } from "../../../model/values.ts";
import { CONNECT_MS } from "../../outages.ts";

/* A queue's connections to PostgreSQL. BullMQ's own would be a pool for each queue, with options that a pooler refuses. */

const MOST_CONNECTIONS = 4;

/** What is used of `pg`. */
export interface Pg {
  Pool: new (
    settings: object,
  ) => {
    options: { max: number };
    totalCount: number;
    connect(): Promise<Client>;
    on(event: "error", listener: () => void): void;
  };
}

export interface Client {
  processID: number;
  user: string;
  query(text: string, values?: unknown[]): Promise<{ rows: Record<string, unknown>[] }>;
  on(event: "error", listener: () => void): void;
  release(isBroken?: boolean): void;
}

export function openPool(url: string, pg: Pg) {
  const settings = { connectionString: url, max: MOST_CONNECTIONS, connectionTimeoutMillis: CONNECT_MS };
  const pool = new pg.Pool({ ...settings, keepAlive: true, fallback_application_name: "callfn" });
  pool.on("error", () => {});
  /** Whether each connection has a session of the server to itself. */
  const isDirect = new WeakMap<Client, boolean>();

  /** Makes do for a while with the connections that it has, if the server gives no more. */
  async function take(): Promise<Client> {
    try {
      return await pool.connect();
    } catch (error) {
      if (errorCode(error) !== "53300" || pool.totalCount === 0) throw error;
      pool.options.max = pool.totalCount;
      setTimeout(() => (pool.options.max = MOST_CONNECTIONS), CONNECT_MS).unref();
      return take();
    }
  }

  async function lend<Result>(use: (client: Client) => Promise<Result>): Promise<Result> {
    const client = await take();
    try {
      if (!isDirect.has(client)) isDirect.set(client, await setUp(client));
      const result = await use(client);
      client.release();
      return result;
    } catch (error) {
      // It may be in a failed transaction, or lead to a server that is no longer the primary.
      client.release(true);
      throw errorCode(error) === "42501" ? new Error(`${messageOf(error)}. ${grantsFor(client)}`) : error;
    }
  }

  return {
    lend,
    /** Runs one of BullMQ's statements, which name no schema, and lock rows as only `read committed` allows. */
    query: (text: string, values?: unknown[]) =>
      lend(async (client) => {
        if (isDirect.get(client)) return client.query(text, values);
        await client.query("begin isolation level read committed; set local search_path = callfn");
        const result = await client.query(text, values);
        await client.query("commit");
        return result;
      }),
  };
}

/** A pooler makes up the process id that it greets with. Behind one, a setting would stay for other programs. */
async function setUp(client: Client): Promise<boolean> {
  client.on("error", () => {});
  const { rows } = await client.query("select pg_backend_pid() as id");
  if (rows[0]?.id !== client.processID) return false;
  await client.query("set search_path = callfn; set default_transaction_isolation = 'read committed'");
  return true;
}

function grantsFor({ user }: Client): string {
  const role = `"${user.replaceAll('"', '""')}"`;
  return `If a queue was never used in this database, or BullMQ has been upgraded, first run one as a role that may create. Then:

    grant usage on schema callfn to ${role};
    grant select, insert, update, delete on all tables in schema callfn to ${role};
    grant usage on all sequences in schema callfn to ${role};`;
}
