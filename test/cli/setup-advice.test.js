import { expect, test } from "vitest";
import { project } from "../support/shell.js";

const { sh } = project({
  "m.ts": `export interface Db { query(sql: string): number }
    export const count = (db: Db) => db.query("count");
    export const audit = (db: Db, log: { info(text: string): void }) => log.info("audit");`,
  "fits.ts": "export const db = () => ({ query: (sql: string) => 1 });",
  "other.ts": "export async function* db() { yield { run() {} }; }",
});

const failureOf = async (words) => {
  const { status, stderr } = await sh(`callfn ${words}`);
  expect(status).toBe(2);
  return stderr;
};

test("a parameter that nothing supplies gets the export to write", async () => {
  const stderr = await failureOf("m.ts audit");
  expect(stderr).toContain("export const db = async (): Promise<Db> => { … };");
  expect(stderr).toContain("export const log = async () => { … };");
});

test("a provider of another type is named, and not asked for again", async () => {
  const stderr = await failureOf("--setup other.ts m.ts audit");
  expect(stderr).toContain("other.ts exports db, but what it gives doesn't fit Db");
  expect(stderr).not.toContain("export const db");
  expect(stderr).toContain("export const log");
});

test("a wrong override is not blamed on the setup file", async () => {
  const stderr = await failureOf("--setup fits.ts m.ts count --db 5");
  expect(stderr).toContain("--db expects the name of an exported Db");
  expect(stderr).not.toContain("fits.ts");
});
