import { join } from "node:path";
import { built, projectFolder, wordFor } from "../../project/built.ts";
import { packageNameAt } from "../../project/files.ts";
import type { EarlierRun } from "./doubts.ts";
import { type Naming, type Namings, namingFrom, withoutExtension } from "./module-names.ts";

/*
 * A journal file names a module by its path from the journal. A build stands for the project's root, but is seldom
 * writable, so the journal that was begun beside the source now lies somewhere else.
 */

/** A module goes on under the name that it has in the journal, or else by its path from the root. */
export function namingsInBuild(journalFolder: string, runs: EarlierRun[]): Namings {
  const fromRoot = namingFrom(projectFolder());
  const names = new Map<string, string[]>();
  for (const name of new Set(runs.map((run) => run.module))) {
    const source = sourceOf(name, journalFolder);
    if (source) names.set(source, [...(names.get(source) ?? []), name]);
  }
  const nth =
    (index: number): Naming =>
    (module) => {
      const own = names.get(fromRoot(module));
      return own?.[index] ?? own?.[0] ?? fromRoot(module);
    };
  const most = Math.max(1, ...[...names.values()].map(({ length }) => length));
  return { real: nth(0), given: nth(0), mixed: Array.from({ length: most - 1 }, (_, index) => nth(index + 1)) };
}

/** The module of this build that a recorded name means, if that is certain. */
function sourceOf(name: string, journalFolder: string): string | undefined {
  const sources = Object.keys(built?.modules ?? {});
  const here = wordFor(join(journalFolder, name));
  if (sources.includes(here)) return here;
  const path = name.replace(/^(\.\.\/)+/, "");
  const endsWith = (whole: string, end: string) => `/${withoutExtension(whole)}`.endsWith(`/${withoutExtension(end)}`);
  // The journal lay at the root or outside it. Another package at that place may have a module of the same path.
  const isOurs = (source: string) =>
    [undefined, packageNameAt(projectFolder())].includes(
      packageNameAt(join(journalFolder, name.slice(0, -source.length))),
    );
  const [whole] = sources.filter((source) => `/${path}`.endsWith(`/${source}`)).sort((a, b) => b.length - a.length);
  if (whole) return isOurs(whole) ? whole : undefined;
  // It lay in one of the module's folders, or the module has another extension now.
  const [only, another] = sources.filter((source) => endsWith(source, path));
  return another ? undefined : only;
}
