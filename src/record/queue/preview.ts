import { messageOf } from "../../model/values.ts";
import { warn } from "../../output/errors/warnings.ts";
import { createIdentity } from "../identity/matching.ts";
import type { Keeper } from "../keeper.ts";
import type { Keeping } from "../open-keeper.ts";
import { addressOf } from "./address.ts";
import { runOfAbout } from "./format.ts";
import { type Link, openLink, reach } from "./link.ts";
import { queueRecords, readCalls } from "./records.ts";

/** A queue for `--check`, which only reads it, and is also run where there is no server to ask. */
export async function previewQueue(name: string, { module, options }: Keeping): Promise<Keeper | undefined> {
  const ignore = () => {};
  let link: Link | undefined;
  try {
    link = openLink(addressOf(name, module));
    const { about } = await reach(link);
    if (about === undefined) return undefined;
    const earlier = runOfAbout(about, name);
    const { identify } = createIdentity(queueRecords(name, module, earlier, await readCalls(link, earlier)), options);
    // As a journal that held calls and matched none, it would be warned of. A queue refuses another command itself.
    return { name, isEmpty: true, identify, open: (rows) => rows, keep: ignore, close: ignore, closeNow: ignore };
  } catch (error) {
    warn(`the queue was not read, so calls that are done are shown too: ${messageOf(error).replace(/\s+/g, " ")}`);
    return undefined;
  } finally {
    await link?.end();
  }
}
