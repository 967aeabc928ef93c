import { UsageError } from "../../model/errors.ts";
import type { Status } from "../status.ts";
import { addressOf } from "./address.ts";
import { runOfAbout } from "./format.ts";
import { type Link, openLink, reach } from "./link.ts";

/* What is done to a queue by its name alone. */

export const readQueueStatus = (name: string): Promise<Status> => withQueue(name, (link) => link.ask("status"));

/** `confirm` is asked once the queue is known to exist, and throws for a no. */
export const deleteQueue = (name: string, confirm: () => Promise<void>): Promise<void> =>
  withQueue(name, async (link) => {
    await confirm();
    if (!(await link.ask("remove")))
      throw new UsageError(
        `a process is at work on the queue ${name}, so it was not deleted. To see which: callfn --status --queue ${name}`,
      );
  });

async function withQueue<Result>(name: string, use: (link: Link) => Promise<Result>): Promise<Result> {
  const address = addressOf(name);
  const link = openLink(address);
  try {
    const { about, exists } = await reach(link);
    if (!exists) throw new UsageError(`there is no queue ${name} at ${address.shown}`);
    // A newer callfn's queue may store what this one doesn't know of.
    if (about !== undefined) runOfAbout(about, name);
    return await use(link);
  } finally {
    await link.end();
  }
}
