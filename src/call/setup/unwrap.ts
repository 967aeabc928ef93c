import type { SetupFile } from "../../model/catalog.ts";
import { argumentsOfUnwrap } from "./arguments.ts";
import type { Scope } from "./scope.ts";

/** The setup file's `unwrap`. */
export interface Unwrap {
  /** Starts the providers that it asks for. */
  provide(scope: Scope): Promise<void>;
  /** What takes the place of what `run` returns or throws. */
  apply(run: () => unknown, scope: Scope): Promise<unknown>;
}

/** None if an export with no type turns out to be no function. */
export function createUnwrap(file: SetupFile, unwrap: unknown): Unwrap | undefined {
  if (typeof unwrap !== "function") return undefined;
  let args: unknown[] | undefined;
  return {
    provide(scope) {
      args ??= argumentsOfUnwrap(file);
      return scope.fill(args);
    },

    async apply(run, scope) {
      const outcome = new Promise((resolve) => resolve(run()));
      // `unwrap` may await something else first, and a rejection must not count as unhandled meanwhile.
      const ended = outcome.then(ignore, ignore);
      const result: unknown = await unwrap(outcome, ...(args?.length ? scope.filled(args) : []));
      // Whatever `unwrap` says, a function that is still at work isn't done.
      await ended;
      return result;
    },
  };
}

function ignore(): void {}
