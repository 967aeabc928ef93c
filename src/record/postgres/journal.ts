import { randomUUID } from "node:crypto";
import type { Verdict } from "../../call/verdict.ts";
import type { Call } from "../../model/call.ts";
import { isStopped, RunError, UsageError } from "../../model/errors.ts";
import type { Row } from "../../model/row.ts";
import { messageOf } from "../../model/values.ts";
import { failureOf, storedKeyOf } from "../failure.ts";
import { argumentsDigest } from "../identity/digests.ts";
import { createIdentity } from "../identity/matching.ts";
import type { Keeper, KeptRun } from "../keeper.ts";
import type { Keeping } from "../open-keeper.ts";
import { beginRun } from "../run-record.ts";
import { createJournal, hasJournal } from "./format.ts";
import { type Claimed, createLock } from "./lock.ts";
import { packageNaming, parted, scoped } from "./places.ts";
import { createReader } from "./reader.ts";
import { openServer } from "./server.ts";
import { createWriter, type Entry } from "./writer.ts";

/** Before the first call, whatever goes wrong with the server is exit 2. */
export const beforeAnyCall = <Result>(step: Promise<Result>): Promise<Result> =>
  step.catch((error) => Promise.reject(error instanceof RunError ? new UsageError(error.message) : error));

/** A journal in PostgreSQL. It waits for any other run of the same functions, and only then reads what is done. */
export async function openPostgresJournal(word: string, keeping: Keeping): Promise<Keeper> {
  const { module, source, options, lifetime } = keeping;
  const server = openServer(word, module.kind === "file" ? module.path : undefined);
  const naming = packageNaming();
  const functions: Claimed[] = source.samples?.flatMap(({ module, target }) =>
    [target.name, ...(target.otherNames ?? [])].map((name) => ({ module: naming(module), name })),
  ) ?? [{ module: naming(module), name: undefined }];
  const [packageName] = parted(naming(module));
  const beginning = beginRun(keeping, (one) => parted(naming(one))[1]);
  const id = randomUUID();
  const who = `${beginning.user}@${beginning.host}, process ${process.pid}`;
  const lock = createLock(server, functions, options, { id, who });
  const reader = createReader(server, functions, source, naming, options);
  const writer = createWriter(server, id, () => void lock.release());
  let run: KeptRun | undefined;
  let isHalted = false;
  let hasReadAgain = false;
  let closing: Promise<void> | undefined;

  async function lockAndRead(): Promise<boolean> {
    if (!options.check) await lock.take(() => isHalted);
    const exists = !isHalted && (await hasJournal(server));
    if (exists) await reader.read();
    return exists;
  }
  const exists = await beforeAnyCall(lockAndRead());

  const identity = createIdentity(
    {
      name: { noun: "journal", word: `at ${server.name}` },
      namings: { real: naming, given: naming, mixed: [] },
      runs: reader.runs,
      find: reader.find,
      digestOf: (of, spelling, nameOf) => scoped(argumentsDigest(spelling, nameOf).digest, nameOf(of), spelling.name),
    },
    options,
  );

  const isDone = ({ record }: Row) => record !== undefined && reader.find(record.call, record.repeat) !== undefined;

  function entryOf({ call, record, number }: Row): Entry {
    const digest = record && !(call instanceof Error) ? scoped(record.call, naming(call.module), call.target.name) : "";
    return { call: digest, repeat: record?.repeat ?? 0, row: number };
  }

  const mayGather = (options.concurrency ?? 1) * (options.threads ?? 1) > 1;
  function keepDone(row: Row): Promise<void> {
    const parts = row.parts ?? [row];
    const { call, key } = parts.at(-1) as Row;
    return writer.done(identity.runOf(call as Call, key), parts.map(entryOf), mayGather).catch((error) => {
      throw new RunError(
        `row ${row.number} succeeded, but could not be recorded, so a rerun will repeat it: ${messageOf(error)}`,
      );
    });
  }

  function keepFailure(row: Row, { error }: Verdict & { error: unknown }): Promise<void> {
    const { call, origin } = row;
    const failures = (row.parts ?? [row]).map((part) => ({ ...entryOf(part), key: storedKeyOf(part) }));
    // A glob's module that failed to load is still known by its row.
    const of = call instanceof Error ? source.samples?.find((one) => one.module.word === origin?.file) : call;
    const name = of?.target.name ?? beginning.function ?? "";
    return writer.failed(parted(naming(of?.module ?? module)), name, failures, failureOf(row, error));
  }

  function close(): Promise<void> {
    isHalted = true;
    // The lock goes last, so that whoever waits for it finds every record.
    closing ??= (run && !server.isAway() ? writer.end(run.outcome()) : Promise.resolve()).finally(() =>
      Promise.all([lock.release(), server.close()]),
    );
    return closing;
  }

  return {
    name: `the journal at ${server.name}`,
    isEmpty: !reader.runs.some((earlier) =>
      functions.some(({ name }) => (name ?? earlier.function) === earlier.function),
    ),
    identify: identity.identify,
    async open(rows, given) {
      if (!exists) await beforeAnyCall(createJournal(server));
      await beforeAnyCall(writer.begin(packageName, beginning, given.outcome().total));
      run = given;
      run.onHalt(() => {
        isHalted = true;
      });
      // For a process that is cut short, and can still await.
      lifetime.afterTeardown(() => close().catch(() => {}));
      return rows;
    },
    admit(rows) {
      if (lock.isHeld() && !server.isAway() && !(hasReadAgain && rows.some(isDone))) return undefined;
      return (async () => {
        await writer.written();
        while (!lock.isHeld() && !isHalted) {
          // Another run may have had the lock meanwhile.
          await lockAndRead().catch((error) => (isHalted ? false : Promise.reject(error)));
          hasReadAgain = true;
        }
        return rows.filter((row) => !isDone(row));
      })();
    },
    keep(row, verdict) {
      if (verdict.kind === "done") return keepDone(row);
      return isStopped(verdict.error) ? undefined : keepFailure(row, verdict);
    },
    close,
    // Nothing can be sent now. The lock ends with the process, which is how the run is seen to have died.
    closeNow() {},
  };
}
