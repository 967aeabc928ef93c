import { readFileSync } from "node:fs";
import type { Listing, Module } from "../model/catalog.ts";
import { loosely } from "../model/names.ts";
import { messageOf } from "../model/values.ts";
import { stemOf } from "../project/tasks.ts";
import type { Reach } from "./catalog.ts";
import { list } from "./listing.ts";
import { lookup } from "./lookup.ts";
import type { Session } from "./session.ts";

/* Questions about all of a session's modules at once. One that doesn't parse must not stop the others. */

const ownModules = ({ modules }: Session) => modules.filter(({ isSetup }) => !isSetup);

/** For each module, the name under which it exports this task, or null. */
export function findTasks(session: Session, word: string, reach: Reach): (string | null)[] {
  return ownModules(session).map((module, index) => {
    const isNamedSo = loosely(stemOf(module.path)) === loosely(word);
    try {
      const named = word === "default" ? null : functionNamed(session, index, word, reach);
      return named ?? (isNamedSo && functionNamed(session, index, "default", reach) ? "default" : null);
    } catch {
      // If it seems to have the task, calling that reports the syntax error, and no other module's is taken for it.
      return isNamedSo || seemsToExport(module, word) ? word : null;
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

const seemsToExport = ({ path }: Module, word: string) =>
  [
    ...readFileSync(path, "utf8").matchAll(
      /\bexport\s+(?:(?:default|async|function\*?|const|let|var|class)\s+)+([\w$]+)/g,
    ),
  ].some(([, name = ""]) => loosely(name) === loosely(word.split(".", 1)[0] as string));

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
