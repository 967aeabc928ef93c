import fc from "fast-check";
import { expect, test } from "vitest";
import { DigestCounts } from "../../src/record/identity/digest-counts.ts";

/** Few different words, so that many digests share all but one, and a slot of the index. */
const word = fc.oneof(fc.constantFrom(0, 1, 1024, 0xffffffff), fc.integer({ min: 0, max: 0xffffffff }));
const digest = fc
  .array(word, { minLength: 4, maxLength: 4 })
  .map((words) => words.map((one) => one.toString(16).padStart(8, "0")).join(""));

test("digests are counted as a Map would count them, also as the table grows", () => {
  const steps = fc.array(fc.tuple(digest, fc.nat(2)), { minLength: 3000, maxLength: 3000 });
  const holds = (all) => {
    const [counts, map] = [new DigestCounts(), new Map()];
    const countOf = (step) => map.get(step.join()) ?? 0;
    for (const step of all) {
      if (counts.get(...step) !== countOf(step)) return false;
      map.set(step.join(), countOf(step) + 1);
      if (counts.add(...step) !== countOf(step)) return false;
    }
    expect(counts.size).toBe(map.size);
    return all.every((step) => counts.get(...step) === countOf(step));
  };
  fc.assert(fc.property(steps, holds), { seed: 1, numRuns: 5, endOnFailure: true });
});
