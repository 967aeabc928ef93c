import { UsageError } from "../../model/errors.ts";
import { errorCode, memberOf, messageOf } from "../../model/values.ts";
import type { Server } from "./server.ts";

/* The journal's tables, which docs/postgres.md sets out. Users keep them: every version must stay readable. */

const VERSION = 1;

export const TABLES = `create table if not exists callfn.journal_calls (
  package text not null, module text not null, function text not null,
  call text collate "C" not null, repeat integer not null,
  run uuid not null, identity text not null, row bigint not null, at timestamptz not null default now(),
  primary key (function, call, repeat, package, module)
);
create table if not exists callfn.journal_identities (
  package text not null, module text not null, function text not null, id text not null, identity jsonb not null,
  primary key (function, package, module, id)
);
create table if not exists callfn.journal_failures (
  package text not null, module text not null, function text not null,
  call text collate "C" not null, repeat integer not null,
  run uuid not null, row bigint not null, key text, error text not null, at timestamptz not null default now(),
  primary key (run, row, call, repeat)
);
create table if not exists callfn.journal_runs (
  id uuid primary key, package text not null, module text not null, function text, env text,
  "user" text not null, host text not null, commit text, choices jsonb not null,
  started timestamptz not null default now(), ended timestamptz,
  state text not null, done bigint, failed bigint, total bigint
);
create table if not exists callfn.journal_format (version integer primary key);
insert into callfn.journal_format values (${VERSION}) on conflict do nothing;`;

/** Whether the database has a journal. Throws for one that this callfn can't read. */
export async function hasJournal(server: Server): Promise<boolean> {
  const [found] = await server.query<{ table: string | null }>("select to_regclass('callfn.journal_format') as table");
  if (!found?.table) return false;
  const [format] = await server.query<{ version: number }>("select max(version) as version from callfn.journal_format");
  if ((format?.version ?? VERSION) === VERSION) return true;
  throw new UsageError(
    `the journal at ${server.name} has format version ${format?.version}, which needs a newer callfn`,
  );
}

/** Only where there is none, since a role that may use the tables may not be allowed to create any. */
export async function createJournal(server: Server): Promise<void> {
  try {
    // Deploys that race take turns. Several statements in one query are one transaction.
    await server.query(`set transaction isolation level read committed;
      select pg_advisory_xact_lock(hashtext('callfn.journal_format'));
      do $$ begin if not exists (select from pg_namespace where nspname = 'callfn') then create schema callfn; end if; end $$;
      ${TABLES}`);
  } catch (error) {
    if (await hasJournal(server)) return;
    if (errorCode(memberOf(error, "cause")) !== "42501") throw error;
    throw new UsageError(
      `${messageOf(error)}. Its tables aren't there yet: run callfn once as a role that may create them, or run the SQL in callfn's docs/postgres.md`,
    );
  }
}
