import { memberOf } from "../model/values.ts";

/** Why a result means failure, if it does. */
export function failureIn(value: unknown): string | undefined {
  // A function may be a proxy, to which any member is a remote call.
  if (typeof value !== "object" || value === null) return undefined;
  const result = value as Record<string, unknown>;
  if (result.ok === false) return "the result has ok: false";
  if (result.success === false) return "the result has success: false";
  if (result._tag === "Left" || result._tag === "Failure") return `the result is a ${result._tag}`;
  if (result.data === null && result.error) return "the result has an error and no data";
  // A method in neverthrow, and a boolean in true-myth. `in` passes over a proxy that makes its members up.
  const isErr = "isErr" in result && memberOf(result, "isErr");
  return (typeof isErr === "function" ? Reflect.apply(isErr, result, []) : isErr) === true
    ? "the result is an Err"
    : undefined;
}
