import { dirname } from "node:path";
import type { Call } from "../../model/call.ts";
import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Row } from "../../model/row.ts";
import { nearestFile } from "../../project/files.ts";
import { DigestCounts } from "../identity/digest-counts.ts";
import { argumentsDigest, namingFrom } from "../identity/digests.ts";
import { otherSpellings, spellingOf } from "../identity/spellings.ts";
import { type About, aboutOf, checkVersion, jobIdOf } from "./format.ts";

/** How a queue knows its calls: as a journal does, but from the module's package.json, so checkouts may lie anywhere. */
export function createIdentity({ module }: Pick<Call, "module">, { queue, env, key }: Options) {
  const nameOf = namingFrom(dirname(nearestFile("package.json", module.path) ?? module.path));
  const seen = new DigestCounts();

  function spellingsOf(call: Call, known?: Row["key"]) {
    const own = spellingOf(call, known);
    return [own, ...otherSpellings(call, own)];
  }

  return {
    /** An id can't be looked up under other spellings, so all of them give the same: that with the defaults left out. */
    idOf({ call, key }: Row): string {
      const digests = spellingsOf(call as Call, key).map((spelling) => argumentsDigest(spelling, nameOf));
      const { digest } = digests.reduce((best, one) => (one.size < best.size ? one : best));
      return jobIdOf(digest, seen.add(digest));
    },

    about: (shared: Call): About =>
      aboutOf({
        module: nameOf(module),
        function: shared.target.name,
        shared: argumentsDigest(spellingOf(shared, undefined), nameOf).digest,
        env: env ?? null,
        key: key ?? null,
      }),

    /** Refuses a queue that is another command's: a dry run must never pick up a real run's calls. */
    check(stored: unknown, own: About, shared: Call): void {
      checkVersion(stored, `the queue ${queue}`);
      const theirs = stored as About;
      const spellings = spellingsOf(shared);
      const option = (flag: string, value: string | null) => (value === null ? `no ${flag}` : `${flag} ${value}`);
      const difference = [
        (theirs.module !== own.module || !spellings.some(({ name }) => name === theirs.function)) &&
          `is for ${theirs.module} ${theirs.function}`,
        !spellings.some((spelling) => argumentsDigest(spelling, nameOf).digest === theirs.shared) &&
          `was begun with other arguments after ${theirs.function}`,
        theirs.env !== own.env && `was begun with ${option("--env", theirs.env)}`,
        theirs.key !== own.key && `was begun with ${option("--key", theirs.key)}`,
      ].find(Boolean);
      if (difference)
        throw new UsageError(`the queue ${queue} ${difference}. Give the same command, or name a new queue`);
    },
  };
}
