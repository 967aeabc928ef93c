import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, coldCallfn, folder, place, settle, write } from "./scratch.js";

const FILES = 100;

const COMMON = `export interface Scope { since?: Date; region?: "eu" | "us"; dryRun?: boolean }
export const report = (table: string, rows: number, scope: Scope = {}) =>
  \`\${scope.dryRun ? "would change" : "changed"} \${rows} rows of \${table}\`;
`;

/** Every third file has a `run`, and every tenth mentions the task that is timed. */
const taskFile = (n) => `import { report, type Scope } from "../lib/common.ts";

const TABLE = "table_${n}";

/**
 * Fills in the columns that older rows lack.${n % 10 === 0 ? " Run backfill42 first." : ""}
 * @param limit The most rows to change
 */
export async function backfill${n}(limit: number, scope?: Scope): Promise<string> {
  return report(TABLE, limit, scope);
}

/**
 * Deletes these rows.
 * @confirm This can't be undone.
 */
export const purge${n} = (ids: string[], scope?: Scope) => report(TABLE, ids.length, scope);
${n % 3 === 0 ? `\n/** Does the usual night's work. */\nexport const run = () => backfill${n}(1000);\n` : ""}`;

export async function tasks() {
  write("tasks/package.json", '{"type":"module","callfn":{"tasks":["scripts/*.ts"]}}');
  write("tasks/tsconfig.json", '{"compilerOptions":{"strict":true,"module":"nodenext"}}');
  write("tasks/lib/common.ts", COMMON);
  for (let n = 0; n < FILES; n++) write(`tasks/scripts/table-${n}.ts`, taskFile(n));
  await settle();

  const here = { ...place, cwd: join(folder, "tasks") };
  const [byPath, byName] = [callfn("scripts/table-42.ts", "backfill42", "5"), callfn("backfill42", "5")];
  const warm = await race({ "warm, by path": byPath, "warm, by name": byName }, { ...here, rounds: 21 });
  printResults(`A project with ${FILES} task files`, warm);
  printRatio("by name / by path", ratio(warm["warm, by name"], warm["warm, by path"]), 1.2);

  const before = () => appendFileSync(join(here.cwd, "scripts/table-42.ts"), "// edited\n");
  const listings = { "listing, warm": callfn("--list"), "listing, cold": coldCallfn("--list") };
  printResults("Its listing", await race(listings, { ...here, rounds: 3 }));
  const edited = { "by path": { ...byPath, before }, "by name": { ...byName, before } };
  printResults("Its first call after an edit", await race(edited, { ...here, rounds: 3 }));
}
