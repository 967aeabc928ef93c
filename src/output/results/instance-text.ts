import { types } from "node:util";
import { memberOf } from "../../model/values.ts";
import { methodOf } from "./methods.ts";

/* An instance that keeps its data in private fields has none that JSON can see. */

/** What its class's `toString` gives, if it has one that works. */
export function ownText(value: object): string | undefined {
  try {
    const text: unknown = types.isProxy(value.toString) ? undefined : methodOf(value, "toString")?.();
    return typeof text === "string" && !/^\[object .*\]$/.test(text) ? text : undefined;
  } catch {
    return undefined;
  }
}

/** The values of its getters, inherited ones too. One that throws has no value in this state, and is left out. */
export function publicGetters(value: object): [string, unknown][] {
  const names = new Set<string>();
  for (let owner = Object.getPrototypeOf(value); owner; owner = Object.getPrototypeOf(owner)) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
      if (get && !name.startsWith("_")) names.add(name);
  }
  return [...names].flatMap((name): [string, unknown][] => {
    try {
      const inner = memberOf(value, name);
      // The function didn't ask for this promise, so its rejection must not fail the call.
      if (types.isPromise(inner)) inner.catch(() => {});
      return [[name, inner]];
    } catch {
      return [];
    }
  });
}
