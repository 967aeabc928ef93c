import type { Fit } from "../../model/catalog.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { comparing } from "./item-types.ts";
import { lookup } from "./lookup.ts";
import { judgeExport } from "./verdicts.ts";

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
  return judgeExport(comparing(reader), found, type, reader.exportTypes[id]);
}
