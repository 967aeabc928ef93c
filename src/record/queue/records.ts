import type { Module } from "../../model/catalog.ts";
import { argumentsDigest } from "../identity/digests.ts";
import type { EarlierRun } from "../identity/doubts.ts";
import type { Records } from "../identity/matching.ts";
import { namingsInPackage } from "../identity/module-names.ts";
import { RecordedCalls } from "../identity/recorded-calls.ts";
import type { Spelling } from "../identity/spellings.ts";
import { partsOfId } from "./format.ts";
import type { Link } from "./link.ts";

/** How a queue writes its calls, all of which are of the one run that it is about. */
export function queueRecords(
  name: string,
  module: Module,
  about: EarlierRun | undefined,
  find: Records["find"],
): Records {
  const namings = namingsInPackage(module);
  const sizeOf = (spelling: Spelling) => argumentsDigest(spelling, namings.real).size;
  return {
    name: { noun: "queue", word: name },
    namings,
    runs: about ? [about] : [],
    isForOneRun: true,
    find,
    digestOf: (_module, spelling, naming) => argumentsDigest(spelling, naming).digest,
    // Processes that add a call at the same time must agree on its id, however each spells it.
    choose: (spellings) => spellings.reduce((best, one) => (sizeOf(one) < sizeOf(best) ? one : best)),
  };
}

/** Other processes move jobs meanwhile, so a state is read both before and after those that it trades jobs with. */
const STATES = ["failed", "delayed", "active", "waiting", "active", "delayed", "failed", "completed"] as const;

/** The calls that a queue holds, done or not. */
export async function readCalls(link: Link, about: EarlierRun | undefined): Promise<Records["find"]> {
  if (!about) return () => undefined;
  const calls = new RecordedCalls(about.env ?? undefined);
  for (const state of STATES) {
    for (let page = 0; ; page++) {
      const ids = await link.ask("ids", state, page);
      if (ids.length === 0) break;
      for (const id of ids) calls.add(...partsOfId(id), about, state === "completed");
    }
  }
  return calls.find;
}
