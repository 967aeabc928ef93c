import { Cause, Effect, Exit, ManagedRuntime, Option } from "effect";
import { AppLayer } from "./src/layer";

export async function* runtime() {
  const runtime = ManagedRuntime.make(AppLayer);
  yield runtime;
  await runtime.dispose();
}

export async function unwrap(outcome: Promise<unknown>, runtime: ManagedRuntime.ManagedRuntime<never, unknown>) {
  const result = await outcome;
  // In Effect 3 an Option is an Effect too, and running none would fail.
  if (!Effect.isEffect(result) || Option.isOption(result)) return result;
  const exit = await runtime.runPromiseExit(result as Effect.Effect<unknown, unknown>);
  if (Exit.isFailure(exit)) throw Cause.squash(exit.cause);
  return exit.value;
}
