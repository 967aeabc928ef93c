import { AttemptNotBegun } from "../model/errors.ts";
import { memberOf, quietly } from "../model/values.ts";

const LONGEST_WAIT_MS = 5 * 60_000;

/** What a failure says of further attempts. */
interface RetryAdvice {
  /** It has `retry: false`. */
  isHopeless?: boolean;
  retryAfterMs?: number;
}

/** Reads what was thrown, or a result that means failure. */
export function adviceOnRetry(failure: unknown, now = Date.now()): RetryAdvice {
  if (failure instanceof AttemptNotBegun) return adviceOnRetry(failure.cause, now);
  if (typeof failure !== "object") return {};
  const headers = (owner: unknown) => waitIn(retryAfterIn(memberOf(owner, "headers")), now);
  // A getter that throws must not take the place of the failure.
  const waits = [
    quietly(() => memberOf(failure, "retryAfterMs")),
    quietly(() => headers(failure)),
    quietly(() => headers(memberOf(failure, "response"))),
  ].filter((wait): wait is number => typeof wait === "number" && wait > 0);
  return {
    isHopeless: quietly(() => memberOf(failure, "retry")) === false,
    retryAfterMs: waits.length > 0 ? Math.min(Math.max(...waits), LONGEST_WAIT_MS) : undefined,
  };
}

function retryAfterIn(headers: unknown): unknown {
  if (typeof headers !== "object" || headers === null) return undefined;
  const entries = Symbol.iterator in headers ? [...(headers as Iterable<unknown[]>)] : Object.entries(headers);
  const found = entries.find((entry) => String(entry[0]).toLowerCase() === "retry-after");
  return found ? [found[1]].flat()[0] : (headers as Partial<Headers>).get?.("retry-after");
}

/** Seconds, or an HTTP date, whose oldest form leaves out that it is in GMT. */
function waitIn(header: unknown, now: number): number | undefined {
  const text = String(header).trim();
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  if (!/^[a-z]{3}.* \d\d:\d\d:\d\d /i.test(text)) return undefined;
  return Date.parse(/:\d\d \d{4}$/.test(text) ? `${text} GMT` : text) - now;
}
