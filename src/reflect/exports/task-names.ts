import type { Listing } from "../../model/catalog.ts";
import { messageOf } from "../../model/values.ts";
import { isNamedAfter, seemsToHaveTask } from "../../project/task-text.ts";
import type { Reach } from "../catalog.ts";
import type { Session } from "../compiler/session.ts";
import { list } from "./listing.ts";
import { lookup } from "./lookup.ts";

/* Questions about all of a session's modules at once. One that doesn't parse must not stop the others. */

const ownModules = ({ modules }: Session) => modules.filter(({ isSetup }) => !isSetup);

/** For each module, the name under which it exports this task, or null. */
export function findTasks(session: Session, word: string, reach: Reach): (string | null)[] {
  return ownModules(session).map((module, index) => {
    const isNamedSo = isNamedAfter(module.path, word);
    try {
      const named = word === "default" ? null : functionNamed(session, index, word, reach);
      return named ?? (isNamedSo && functionNamed(session, index, "default", reach) ? "default" : null);
    } catch {
      return seemsToHaveTask(module.path, word) ? word : null;
    }
  });
}

function functionNamed(session: Session, index: number, name: string, reach: Reach): string | null {
  const { lookup: found } = lookup(session, index, name, reach);
  if (found.kind === "ambiguous" || found.kind === "private") return name;
  // A module whose exports no type shows would answer to any name.
  const isTask = found.kind === "found" && found.target.kind !== "value" && found.target.steps[0]?.kind !== "entry";
  return isTask ? (found.target.name.startsWith("default") ? name : found.target.name) : null;
}

/** Each module's listing, or why it has none. */
export function listAll(session: Session, detail: "names" | "types", reach: Reach): (Listing | string)[] {
  return ownModules(session).map((_, index) => {
    try {
      return list(session, index, detail, reach);
    } catch (error) {
      return messageOf(error);
    }
  });
}
