import { Context, Effect, Layer } from "effect";

type Ledger = { add(id: number): void };

// Effect 4 has another name for GenericTag.
const { GenericTag, Service } = Context as typeof Context & { Service: typeof Context.GenericTag };
export const Ledger = (GenericTag ?? Service)<Ledger>("Ledger");

const open = Effect.sync(() => [] as number[]);
const close = (ids: number[]) => Effect.sync(() => console.error(`ledger closed with ${ids}`));
const ledger = Effect.map(Effect.acquireRelease(open, close), (ids) => ({ add: (id: number) => ids.push(id) }));

// Effect 4 has no Layer.scoped, since its Layer.effect gives a scope.
export const AppLayer = (Layer.scoped ?? Layer.effect)(Ledger, ledger);
