import type { Module } from "../../model/catalog.ts";
import { argumentsDigest } from "../identity/digests.ts";
import type { EarlierRun } from "../identity/doubts.ts";
import type { Records } from "../identity/matching.ts";
import { namingsInPackage } from "../identity/names.ts";
import type { Spelling } from "../identity/spellings.ts";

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
