import * as effect from "effect";

const { Effect, Exit, Option } = effect;

// Effect 4 has Result in the place of Either.
const [right, left] = effect.Either
  ? [effect.Either.right, effect.Either.left]
  : [effect.Result.succeed, effect.Result.fail];

const values = {
  success: Exit.succeed(1),
  failure: Exit.fail("no"),
  right: right(1),
  left: left("no"),
  some: Option.some(1),
  none: Option.none(),
  fiber: Effect.runFork(Effect.succeed(1)),
};

/** @param {string} name */
export const settled = (name) => values[name];
