import { Data, Effect } from "effect";
import { Ledger } from "./layer";

class Declined extends Data.TaggedError("Declined")<{ id: number }> {}

export const charge = (id: number) =>
  Effect.gen(function* () {
    if (id === 2) return yield* new Declined({ id });
    (yield* Ledger).add(id);
    return `charged ${id}`;
  });

export const unpaid = () => Effect.succeed([1, 2, 3]);

export const open = Effect.gen(function* () {
  (yield* Ledger).add(0);
  return "opened";
});
