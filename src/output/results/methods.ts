import { types } from "node:util";
import { memberOf } from "../../model/values.ts";

/** An object's method, unless it is one that a client's proxy makes up, to which any name is a remote call. */
export function methodOf(owner: object, key: PropertyKey): ((...args: unknown[]) => unknown) | undefined {
  const member = memberOf(owner, key);
  if (typeof member !== "function" || (types.isProxy(member) && !(key in owner))) return undefined;
  return (...args) => Reflect.apply(member, owner, args);
}
