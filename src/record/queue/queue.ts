import type { Call } from "../../model/call.ts";
import { Interrupted } from "../../model/errors.ts";
import type { Row, Rows } from "../../model/row.ts";
import { warn } from "../../output/errors/warnings.ts";
import { count } from "../../output/text.ts";
import { createIdentity } from "../identity/matching.ts";
import { namingsInPackage } from "../identity/module-names.ts";
import type { Keeper, KeptRun, Pace, Standing } from "../keeper.ts";
import type { Keeping } from "../open-keeper.ts";
import { beginRun } from "../run-record.ts";
import { addRows } from "./adding.ts";
import { addressOf } from "./address.ts";
import { aboutOf, runOfAbout } from "./format.ts";
import { type Link, openLink, reach } from "./link.ts";
import { queueRecords, readCalls } from "./records.ts";
import { createTaker } from "./taking.ts";

/** How long a process that is exiting waits for the server to take its verdicts, and one that is told to quit. */
const EXIT_MS = 10_000;
const QUIT_MS = 1000;

/** A queue as a keeper: rows go into it, and out come those that are this process's to call. */
export async function openQueue(name: string, keeping: Keeping): Promise<Keeper> {
  const { module, source, options, lifetime } = keeping;
  const stop = (error: unknown) => lifetime.run?.stop(error);
  let standing: Standing | undefined;
  let opened: KeptRun | undefined;
  const tell = () => opened && link.tell(opened.outcome());
  function onCounts(counts: Standing): void {
    standing = counts;
    tell();
  }
  const address = { ...addressOf(name, module), isAtWork: true };
  const link = openLink(address, onCounts, stop);
  // A process that is cut short still needs the thread, for `closeNow`.
  lifetime.onTeardown(() => (lifetime.isExiting ? Promise.resolve() : link.end()), "first");

  const { about, warnings } = await reach(link);
  for (const warning of warnings) warn(`${address.shown} ${warning}`);
  const earlier = about === undefined ? undefined : runOfAbout(about, name);
  const identity = createIdentity(queueRecords(name, module, earlier, await readCalls(link, earlier)), options);
  const taker = createTaker(link, source, options);
  let isClaimed = earlier !== undefined;
  if (source.kind === "each" && !options.key)
    warn(
      "with no --key, a process that joins late or runs again takes an item that has changed for a new one, and calls it again. Name a field that stays the same, as in --key id",
    );

  async function claim({ call, key }: Row): Promise<void> {
    if (isClaimed) return;
    const first = await link.ask("claim", aboutOf(identity.runOf(call as Call, key)));
    identity.refuseOther(call as Call, key, runOfAbout(first, name));
    isClaimed = true;
  }

  async function* through(rows: Rows, run: KeptRun): Rows {
    await link.ask("begin", beginRun(keeping, namingsInPackage(module).real));
    yield* addRows(rows, link, address, { onFirst: claim, onJob: taker.remember });
    const others = await link.ask("settle");
    if (others > 0)
      warn(`the queue ${name} holds ${count(others, "unfinished call")} that this input lacks: kept, and not made`);
    // With no row, nothing shows that this is the command that the queue is for.
    if (isClaimed && identity.hasSeenRow()) yield* taker.rows(run);
  }

  return {
    name,
    isEmpty: earlier === undefined,
    identify: identity.identify,
    open(rows, run) {
      opened = run;
      run.onHalt(taker.halt);
      return through(rows, run);
    },
    keep: taker.keep,
    async close() {
      tell();
      taker.halt();
      if (!link.isLost()) standing = await link.ask("close");
    },
    // Calls in flight may have left work running, so they stay until their leases run out.
    closeNow(reason) {
      tell();
      standing = link.closeNow(reason instanceof Interrupted ? QUIT_MS : EXIT_MS);
    },
    sharing: {
      begin: taker.begin,
      pace: options.rate && sharedPace(link, options.rate.ms / options.rate.count, stop),
      standing: () => standing,
    },
  };
}

function sharedPace(link: Link, gap: number, onError: (error: unknown) => void): Pace {
  return (signal) =>
    new Promise((resolve) => {
      const go = () => {
        signal.removeEventListener("abort", go);
        resolve();
      };
      if (signal.aborted) return resolve();
      signal.addEventListener("abort", go);
      link.ask("turn", gap).then(go, onError);
    });
}
