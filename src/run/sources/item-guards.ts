import { hash } from "node:crypto";
import { RunError } from "../../model/errors.ts";
import { memberOf, quietly } from "../../model/values.ts";
import { toJson } from "../../output/results/to-json.ts";

/* Where rows overlap, a source runs ahead of the calls. These stop one that is right only a row at a time. */

/** Throws for an item that would be called wrongly. */
export type Guard = (item: unknown) => void;

const REMEMBERED = 10_000;

/** A source that changes one object for each row has changed those that are still waiting. */
export function againstReuse(word: string): Guard {
  let previous: unknown;
  return (item) => {
    if (item === previous && typeof item === "object" && item !== null)
      throw new RunError(`${word} gave the same object twice, so an earlier row may have changed. Yield a copy of it`);
    previous = item;
  };
}

/** A source that asks again for what is pending gives the rows that are still in flight once more. */
export function againstRepeats(word: string): Guard {
  const recent = new Set<string>();
  const inOrder: string[] = [];
  let count = 0;
  return (item) => {
    const id = typeof item === "object" ? memberOf(item, "id") : undefined;
    const digest = id === undefined || id === null ? undefined : digestOf([id, item]);
    if (digest && recent.has(digest))
      throw new RunError(
        `${word} gave the item with the id ${toJson(id)} again, most likely because it asks again for what is pending, and that call hadn't ended. Add --key id, so that each is called once. If equal items are meant to be called twice, return them as a list`,
      );
    const place = count++ % REMEMBERED;
    recent.delete(inOrder[place] as string);
    inOrder[place] = digest ?? "";
    if (digest) recent.add(digest);
  };
}

/** Taken as the item comes, since its call may change it. */
function digestOf(value: unknown): string | undefined {
  return quietly(() => hash("sha256", toJson(value), "base64"));
}
