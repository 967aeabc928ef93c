import { memberOf, messageOf } from "../model/values.ts";

/** How long a server has to answer at first, how long one that has gone away is waited for, and how often it is asked. */
export const CONNECT_MS = 5000;
export const OUTAGE_MS = 5 * 60_000;
export const AGAIN_MS = 250;

/** A host with several addresses fails with an error for each, and no message of its own. */
export const reasonOf = (error: unknown): string => messageOf(memberOf(memberOf(error, "errors"), 0) ?? error);
