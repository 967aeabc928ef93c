import { type Call, Placeholder } from "../../model/call.ts";
import type { Module } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Row } from "../../model/row.ts";
import { DigestCounts } from "./digest-counts.ts";
import { callDigest, type Naming } from "./digests.ts";
import { otherSpellings, type Spelling, spellingOf } from "./spellings.ts";

/** The names that a module may have in records: `real` through no link, and `given` as the command reached it. */
export interface Namings {
  real: Naming;
  given: Naming;
  mixed: Naming[];
}

/**
 * Tells for each row of one pass whether `done` holds its call, and if not gives the row its record. Equal calls are
 * told apart by which repeat they are, so a record answers for one row only.
 */
export function createMatcher(done: DigestCounts, { real, given, mixed }: Namings): (row: Row) => boolean {
  const seen = new DigestCounts();
  const linked = new Map<Module, Naming[]>();

  function linkedNamings(module: Module): Naming[] {
    const others = () => [given, ...mixed].filter((naming) => naming(module) !== real(module));
    if (!linked.has(module)) linked.set(module, others());
    return linked.get(module) as Naming[];
  }

  function holds({ module }: Call, spelling: Spelling, digest: string, repeat: number): boolean {
    if (done.get(digest, repeat) > 0) return true;
    return linkedNamings(module).some((naming) => done.get(callDigest(module, spelling, naming), repeat) > 0);
  }

  function claims(call: Call, spelling: Spelling, digest = callDigest(call.module, spelling, real)): boolean {
    return holds(call, spelling, digest, seen.get(digest) + 1) && seen.add(digest) > 0;
  }

  function isDone(row: Row, call: Call): boolean {
    const own = spellingOf(call, row.key);
    const digest = callDigest(call.module, own, real);
    if (done.size > 0 && (claims(call, own, digest) || otherSpellings(call, own).some((other) => claims(call, other))))
      return true;
    const isLinked = given(call.module) !== real(call.module);
    row.record = {
      call: digest,
      repeat: seen.add(digest),
      given: isLinked ? callDigest(call.module, own, given) : undefined,
    };
    return false;
  }

  return (row) => {
    try {
      return !(row.call instanceof Error) && isDone(row, row.call);
    } catch (error) {
      if (!(row.item instanceof Placeholder)) throw error;
      row.call = new UsageError(`the journal can't know an item that isn't plain data. Name a field of it with --key`);
      return false;
    }
  };
}
