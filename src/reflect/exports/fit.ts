import type { Fit } from "../../model/catalog.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { isAssignable } from "../types/assignable.ts";
import { lookup } from "./lookup.ts";
import { isUntyped } from "./paths.ts";

/** Whether an export may be passed where a function or an instance is wanted. */
export function checkFit(
  session: Session,
  owner: { module: number; name: string },
  id: number,
  from: number,
  name: string,
  reach: Reach,
): Fit {
  const { reader } = lookup(session, owner.module, owner.name, reach);
  const { lookup: found, type } = lookup(session, from, name, { private: reach.private });
  if (found.kind !== "found") return found;
  if (found.target.constructors) return { kind: "mistyped", typeName: "a member of an instance that isn't exported" };
  const wanted = reader.exportTypes[id];
  const fits = !type || !wanted || isUntyped(type) || isAssignable(session.checker, type, wanted);
  return fits ? { kind: "fits", target: found.target } : { kind: "mistyped", typeName: reader.nameOf(type) };
}
