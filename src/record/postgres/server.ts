import { createRequire } from "node:module";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { RunError, UsageError } from "../../model/errors.ts";
import { errorCode, memberOf, messageOf } from "../../model/values.ts";
import { writeErr } from "../../output/streams/streams.ts";
import { safeLine } from "../../output/text.ts";
import { isPostgresUrl, isWellFormed, serverOf, withoutPassword } from "../server-url.ts";

/** The little of `pg` that is used. It is the project's own, so its types aren't at hand. */
interface Client {
  processID: number;
  connect(): Promise<void>;
  query(query: object): Promise<{ rows: unknown[] } | { rows: unknown[] }[]>;
  on(event: "error" | "end", listener: () => void): void;
  end(): Promise<void>;
  ref?(): void;
  unref?(): void;
}

export interface Connection {
  /** The rows of the last statement. A `name` has it prepared, where no pooler is in the way. */
  query<Row>(text: string, values?: unknown[], name?: string): Promise<Row[]>;
  isOpen: boolean;
  close(): Promise<void>;
}

export type Server = ReturnType<typeof openServer>;

const CONNECT_MS = 5000;
/** A server that says nothing for this long is taken to be gone. */
const ANSWER_MS = 120_000;
const OUTAGE_MS = 5 * 60_000;
const AGAIN_MS = 250;
/** A shorter outage is not worth a word. */
const QUIET_MS = 1000;

/** `word` is a URL, or `env://NAME` for the variable that holds one. `pg` is looked for from `near`. */
export function openServer(word: string, near?: string) {
  const url = urlOf(word);
  const name = serverOf(url);
  const { Client } = findPg(near);
  let hasAnswered = false;
  let awaySince: number | undefined;
  let hasWarned = false;
  let usual: Connection | undefined;

  async function connect(): Promise<Connection> {
    const client = new Client({ connectionString: url, connectionTimeoutMillis: CONNECT_MS, keepAlive: true });
    let isDirect: boolean | undefined;
    let asked = 0;
    const connection: Connection = {
      isOpen: true,
      async query<Row>(text: string, values?: unknown[], name?: string) {
        // A pooler makes up the number that it gives a client, and may hand each statement to another session.
        if (name)
          isDirect ??=
            (await connection.query<{ pid: number }>("select pg_backend_pid() as pid"))[0]?.pid === client.processID;
        // While it is idle it lets go of the process, so that a call which can never settle is noticed.
        if (asked++ === 0) client.ref?.();
        try {
          const result = await client.query({
            text,
            values,
            name: isDirect ? name : undefined,
            query_timeout: ANSWER_MS,
          });
          return (Array.isArray(result) ? result.at(-1) : result)?.rows as Row[];
        } catch (error) {
          void connection.close();
          throw error;
        } finally {
          if (--asked === 0 && connection.isOpen) client.unref?.();
        }
      },
      async close() {
        connection.isOpen = false;
        client.unref?.();
        // The timer keeps the process alive meanwhile, and a server that has gone silent doesn't.
        const ended = new AbortController();
        await Promise.race([client.end(), sleep(QUIET_MS, 0, { signal: ended.signal })]).catch(() => {});
        ended.abort();
      },
    };
    for (const event of ["error", "end"] as const) client.on(event, () => Object.assign(connection, { isOpen: false }));
    await client.connect().catch((error) => {
      void connection.close();
      throw error;
    });
    hasAnswered = true;
    return connection;
  }

  /** Tries again for as long as the server is away, so each step must be safe to make twice. */
  async function patiently<Result>(step: () => Promise<Result>, givesUp = () => false): Promise<Result> {
    for (;;) {
      try {
        const result = await step();
        if (hasWarned) writeErr(`note: ${name} is back\n`);
        [awaySince, hasWarned] = [undefined, false];
        return result;
      } catch (error) {
        if (error instanceof UsageError || error instanceof RunError) throw error;
        // A host with several addresses fails with an error for each, and no message of its own.
        const why = safeLine(withoutPassword(messageOf(memberOf(memberOf(error, "errors"), 0) ?? error), url));
        hasAnswered ||= memberOf(error, "severity") !== undefined;
        if (!hasAnswered) throw new RunError(`cannot reach the journal at ${name}: ${why}`);
        if (!isPassing(error) || givesUp()) throw new RunError(`the journal at ${name}: ${why}`, { cause: error });
        awaySince ??= Date.now();
        const away = Date.now() - awaySince;
        if (away > OUTAGE_MS) throw new RunError(`the journal at ${name} has been away for 5 minutes: ${why}`);
        if (away > QUIET_MS && !hasWarned) writeErr(`warning: ${name} is away (${why}). Waiting up to 5 minutes\n`);
        hasWarned ||= away > QUIET_MS;
        await sleep(away === 0 ? 0 : AGAIN_MS);
      }
    }
  }

  let connecting: Promise<Connection> | undefined;
  async function queryOnce<Row>(text: string, values?: unknown[], name?: string): Promise<Row[]> {
    if (!usual?.isOpen) {
      connecting ??= connect().finally(() => (connecting = undefined));
      usual = await connecting;
    }
    return usual.query<Row>(text, values, name);
  }

  return {
    name,
    connect,
    patiently,
    /** On the one connection that all but the lock share. */
    query: <Row>(text: string, values?: unknown[], name?: string) =>
      patiently(() => queryOnce<Row>(text, values, name)),
    isAway: () => awaySince !== undefined,
    close: async () => void (await usual?.close()),
  };
}

/** Codes for no connection, too many, a conflict between transactions, a server that is read-only, and one that is restarting. */
const PASSING = /^(E[A-Z_]+$|08|53300|40001|40P01|25006|25P03|57P0)/;

function isPassing(error: unknown): boolean {
  const code = errorCode(error);
  return code === undefined ? /connection|timeout|not queryable/i.test(messageOf(error)) : PASSING.test(String(code));
}

function urlOf(word: string): string {
  const variable = /^env:\/\/(.*)/s.exec(word)?.[1];
  const url = variable === undefined ? word : process.env[variable];
  if (!url)
    throw new UsageError(
      `--journal ${word} needs a URL in the variable ${variable}, which is not set. Set it, or read it with --env or --dotenv`,
    );
  if (isPostgresUrl(url) && isWellFormed(url)) return url;
  throw new UsageError(
    `${variable ?? "the journal's URL"} must be like postgres://user:password@host/database, with any special character of the password %-encoded`,
  );
}

/** The project's own, or failing that one beside callfn. */
function findPg(near: string | undefined): { Client: new (settings: object) => Client } {
  for (const from of [near ?? [], resolve("callfn.js"), import.meta.filename].flat()) {
    try {
      return createRequire(from)("pg");
    } catch (error) {
      if (errorCode(error) !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new UsageError("a journal in PostgreSQL needs the package pg. Install it with:\n\n    npm install -D pg");
}
