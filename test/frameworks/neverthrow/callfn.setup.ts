import type { Result } from "neverthrow";

const isResult = (value: unknown): value is Result<unknown, unknown> => typeof Object(value).isErr === "function";

export async function unwrap(outcome: Promise<unknown>) {
  const result = await outcome;
  if (!isResult(result)) return result;
  if (result.isErr()) throw result.error;
  return result.value;
}
