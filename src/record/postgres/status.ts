import { UsageError } from "../../model/errors.ts";
import type { Failure, RunStatus, Status } from "../status.ts";
import { hasJournal } from "./format.ts";
import { beforeAnyCall } from "./journal.ts";
import { ADVISORY_LOCKS, lockOfRun } from "./lock.ts";
import { openServer, type Server } from "./server.ts";

const asText = (column: string) =>
  `to_char(${column} at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as ${column}`;

/** A run that has recorded no end is counted from its records. */
const RUNS = `select id, package, module, function, env, "user", host, commit, ${asText("started")}, choices, ${asText("ended")}, state,
    coalesce(done, (select count(*) from callfn.journal_calls where run = id))::float8 as done,
    coalesce(failed, (select count(*) from callfn.journal_failures where run = id))::float8 as failed, total::float8
  from callfn.journal_runs order by journal_runs.started`;

/** A row that had no call can't be known again, so it counts only until its function's next run. */
const FAILURES = `select package, module, function, row::float8, key, error, ${asText("at")} from (
    select distinct on (function, call, repeat, package, module, case when call = '' then row end) *
    from callfn.journal_failures as failure
    where case when call <> '' then not exists (
        select from callfn.journal_calls as made
        where (made.function, made.call, made.repeat, made.package, made.module)
          = (failure.function, failure.call, failure.repeat, failure.package, failure.module))
      else not exists (
        select from callfn.journal_runs as own join callfn.journal_runs as later
          on (later.package, later.module, later.function) is not distinct from (own.package, own.module, own.function)
        where own.id = failure.run and later.started > own.started) end
    order by function, call, repeat, package, module, case when call = '' then row end, at desc
  ) as latest order by latest.at, row`;

export async function readPostgresStatus(word: string): Promise<Status> {
  const server = openServer(word);
  try {
    return await beforeAnyCall(read(server));
  } finally {
    await server.close();
  }
}

async function read(server: Server): Promise<Status> {
  if (!(await hasJournal(server))) throw new UsageError(`there is no journal at ${server.name}`);
  const held = () =>
    server.query<{ id: number }>(
      `select objid::integer as id from ${ADVISORY_LOCKS} and classid = ${lockOfRun("")[0]}`,
    );
  // Both before and after, since a run may begin or end meanwhile.
  const before = await held();
  const stored = await server.query<RunStatus & { id: string }>(RUNS);
  const alive = new Set([...before, ...(await held())].map(({ id }) => id));
  const runs = stored.map(({ id, ...run }) =>
    run.state === "running" && !alive.has(lockOfRun(id)[1]) ? { ...run, state: "died" as const } : run,
  );
  const [all] = await server.query<{ done: number }>("select count(*)::float8 as done from callfn.journal_calls");
  return { done: all?.done ?? 0, runs, failures: await server.query<Failure>(FAILURES) };
}
