import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, messageOf } from "../../../model/values.ts";
import { AGAIN_MS } from "../../outages.ts";

/** No way there, a shutdown, a lost connection, a deadlock or conflict, too many connections, and a read-only server. */
const PASSING_CODE = /^(E(CONN|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN|NOENT)|57P0|08|40|53300|25006)/;
const PASSING_TEXT = /connection|timeout|LOADING|READONLY|MASTERDOWN|NOREPLICAS|max number of clients/i;

const isPassing = (error: unknown) =>
  PASSING_CODE.test(String(errorCode(error))) || PASSING_TEXT.test(messageOf(error));

const retried = new Set<Promise<unknown>>();

/** Tries again for as long as the server is away. Each step must be one that is safe to make twice. */
export async function patiently<Result>(step: () => Promise<Result>): Promise<Result> {
  try {
    return await step();
  } catch (error) {
    if (!isPassing(error)) throw error;
    const result = again(step).finally(() => retried.delete(result));
    retried.add(result);
    return result;
  }
}

async function again<Result>(step: () => Promise<Result>): Promise<Result> {
  for (;;) {
    await sleep(AGAIN_MS);
    try {
      return await step();
    } catch (error) {
      if (!isPassing(error)) throw error;
    }
  }
}

/** Resolves once the steps that are now being tried again have ended. A server that answers reads may refuse these. */
export const caughtUp = (): Promise<unknown> => Promise.allSettled(retried);
