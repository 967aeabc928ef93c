import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { RunError, UsageError } from "../../model/errors.ts";
import { errorCode, memberOf, messageOf } from "../../model/values.ts";
import { writeErr } from "../../output/streams/streams.ts";
import { safeLine } from "../../output/text.ts";
import { requirePeer } from "../../project/peers.ts";
import { AGAIN_MS, CONNECT_MS, OUTAGE_MS, reasonOf } from "../outages.ts";
import { isPostgresUrl, isWellFormed, serverOf, withoutPassword } from "../server-url.ts";

/** The little of `pg` that is used. It is the project's own, so its types aren't at hand. */
interface Client {
  processID: number;
  connect(): Promise<void>;
  query(query: object): void;
  on(event: "error" | "end", listener: () => void): void;
  end(): Promise<void>;
  ref?(): void;
  unref?(): void;
}

interface Pg {
  Client: new (settings: object) => Client;
  Query: new (
    text: string,
    values: unknown[] | undefined,
    then: (error: Error | null, result: Result | Result[]) => void,
  ) => object;
}

interface Result {
  rows: unknown[];
  rowCount: number;
}

export interface Connection {
  /** The result of the last statement. A `name` has it prepared, where no pooler is in the way. */
  send(text: string, values?: unknown[], name?: string): Promise<Result>;
  isOpen: boolean;
  close(): Promise<void>;
}

export type Server = ReturnType<typeof openServer>;

/** A server that says nothing for this long is taken to be gone. */
const SILENCE_MS = 60_000;
/** A shorter outage is not worth a word. */
const QUIET_MS = 1000;

/** `word` is a URL, or `env://NAME` for the variable that holds one. `pg` is looked for from `near`. */
export function openServer(word: string, near?: string) {
  const url = urlOf(word);
  const name = serverOf(url);
  const files = [...(near ? [near] : []), resolve("callfn.js")];
  const { Client, Query } = requirePeer<Pg>("pg", files, "a journal in PostgreSQL");
  let hasAnswered = false;
  let awaySince: number | undefined;
  let hasWarned = false;
  let usual: Connection | undefined;

  async function connect(): Promise<Connection> {
    const client = new Client({ connectionString: url, connectionTimeoutMillis: CONNECT_MS, keepAlive: true });
    let isDirect = false;
    let asked = 0;
    let answers = 0;
    let answersBefore = -1;
    const watch = setInterval(() => {
      if (asked > 0 && answers === answersBefore) void connection.close();
      answersBefore = asked > 0 ? answers : -1;
    }, SILENCE_MS).unref();
    const connection: Connection = {
      isOpen: true,
      send: (text, values, name) =>
        new Promise((resolve, reject) => {
          // While it is idle it lets go of the process, so that a call which can never settle is noticed.
          if (asked++ === 0) client.ref?.();
          const query = new Query(text, values, (error, result) => {
            answers++;
            if (--asked === 0) client.unref?.();
            if (!error) return resolve(Array.isArray(result) ? (result.at(-1) as Result) : result);
            void connection.close();
            reject(error);
          });
          // Given as an object, each query would be copied twice.
          client.query(Object.assign(query, { name: isDirect ? name : undefined }));
        }),
      async close() {
        connection.isOpen = false;
        clearInterval(watch);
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
    // A pooler makes up the number that it gives a client, and may hand each statement to another session.
    const { rows } = await connection.send("select pg_backend_pid() as pid");
    isDirect = memberOf(rows[0], "pid") === client.processID;
    return connection;
  }

  /** Tries again for as long as the server is away, so each step must be safe to make twice. */
  async function patiently<Value>(step: () => Promise<Value>, givesUp = () => false): Promise<Value> {
    for (;;) {
      try {
        const result = await step();
        if (hasWarned) writeErr(`note: ${name} is back\n`);
        [awaySince, hasWarned] = [undefined, false];
        return result;
      } catch (error) {
        if (error instanceof UsageError || error instanceof RunError) throw error;
        const why = safeLine(withoutPassword(reasonOf(error), url));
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
  async function reconnect(): Promise<Connection> {
    connecting ??= connect().finally(() => (connecting = undefined));
    usual = await connecting;
    return usual;
  }

  /** On the one connection that all but the lock share. */
  const send: Connection["send"] = (...query) =>
    patiently(() => (usual?.isOpen ? usual.send(...query) : reconnect().then((fresh) => fresh.send(...query))));

  return {
    name,
    connect,
    patiently,
    send,
    query: async <Row>(text: string, values?: unknown[]) => (await send(text, values)).rows as Row[],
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
