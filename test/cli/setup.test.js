import { describe, expect, test } from "vitest";
import { lines, project, sharedProject, until } from "../support/shell.js";

const FILES = {
  "db.ts": `export class Db { constructor(readonly name: string) {} run(sql: string) { return this.name + ": " + sql; } }
    export class Mailer { constructor(private db: Db) {} send(to: string) { return this.db.run("mail " + to); } }
    export const replica = new Db("replica");`,
  "m.ts": `import { setTimeout as sleep } from "node:timers/promises";
    import type { Db, Mailer } from "./db.ts";
    export { Mailer } from "./db.ts";
    export const rename = (db: Db, id: number) => db.run("rename " + id);
    export const byType = (connection: Db, spare?: Db) => connection.run(String(spare));
    export const fields = ({ db }: { db: Db }, id: number) => db.run("fields " + id);
    export const audit = (ctx: { db: Db; log(text: string): void }) => ctx.db.run("audit");
    export const query = (sql: (text: string) => string) => sql("q");
    export const slug = (db: string) => db;
    export const invite = (mailer: Mailer, to: string) => mailer.send(to);
    export const refuses = (db: Db) => new Error(db.run("refused"));
    export const forgets = (db: Db) => void sleep(50).then(() => { throw new Error(db.run("closed")); });
    export const hang = (db: Db, _n = 0) => { console.error("started"); return sleep(60_000); };
    export function* items(db: Db) { yield db.name; console.error("last item"); }`,
  "callfn.setup.ts": `import { Db } from "./db.ts";
    export async function* db() {
      if (process.env.DOWN) throw new Error("refused");
      console.error("open");
      const open = setInterval(() => {}, 1000);
      yield new Db("main");
      clearInterval(open);
      if (process.env.STUCK) throw new Error("stuck");
      console.error("close");
    }
    export const ctx = (db: Db) => ({ db, log() {}, [Symbol.dispose]: () => console.error("dispose") });
    const connect = () => (text: string) => "sql " + text;
    export const sql = connect();
    export const construct = () => undefined;`,
  "tx.ts": `import { Db } from "./db.ts";
    export function* setup() { console.error("setup"); yield; console.error("teardown"); }
    export const db = new Db("main");
    export const ctx = (db: Db) => ({ db, log() {} });
    export async function around(call: ((given?: object) => Promise<unknown>) & { info: { row: number } }, db: Db) {
      const how = process.env.HOW;
      if (how === "down") throw new Error("no transaction");
      if (how === "skips") return;
      try {
        await call({ db: new Db("tx" + call.info.row) });
      } catch (error) {
        console.error("rollback");
        if (how === "swallows") return;
        throw error;
      }
      if (how === "conflict") throw new Error("commit failed");
      console.error("commit");
    }`,
  "two.ts": 'import { Db } from "./db.ts";\nexport const a = new Db("a");\nexport const b = new Db("b");',
  "cycle.ts":
    'import type { Db } from "./db.ts";\nexport const db = (other: Db) => other;\nexport const other = (db: Db) => db;',
  rows: "1\n2\n",
};

const { sh, spawn } = sharedProject("m.ts", FILES);
const OPEN = lines("open", "close");
const TX = (...steps) => lines("setup", ...steps, "teardown");

describe("providers", () => {
  test.each([
    ["m.ts rename 7", ["main: rename 7"], OPEN],
    ["m.ts byType", ["main: undefined"], OPEN],
    ["m.ts fields 7", ["main: fields 7"], OPEN],
    ["m.ts audit", ["main: audit"], lines("open", "dispose", "close")],
    ["m.ts query", ["sql q"], ""],
    ["m.ts slug x", ["x"], ""],
    ["m.ts invite bo", ["main: mail bo"], OPEN],
    ["m.ts Mailer.send bo", ["main: mail bo"], OPEN],
    ["m.ts rename 7 --db ./db.ts#replica", ["replica: rename 7"], ""],
    ["--check m.ts rename 7", ["rename(<db from callfn.setup.ts>, 7)"], ""],
    ["--batch rows m.ts rename", ["main: rename 1", "main: rename 2"], OPEN],
    [
      "--threads 2 --batch rows m.ts rename",
      ["main: rename 1", "main: rename 2"],
      lines("open", "open", "close", "close"),
    ],
    ["--batch <(printf 'slug a\\nrename 1\\n') m.ts", ["a", "main: rename 1"], OPEN],
    ["'m.t*' rename 1", ["main: rename 1"], OPEN],
  ])("%s", async (words, output, stderr) => {
    expect(await sh(`callfn ${words}`)).toEqual({ stdout: lines(...output), stderr, status: 0 });
  });

  test.each([
    ["callfn m.ts rename x", 2, /^error: <id> expects a number/],
    ["callfn --no-config m.ts rename 7", 2, /callfn\.setup\.ts[\s\S]*export const db = /],
    ["callfn --setup two.ts m.ts byType", 2, /from a or b/],
    ["callfn --check --setup cycle.ts m.ts rename 7", 2, /db → other → db/],
    ["DOWN=1 callfn m.ts rename 7", 3, /db in callfn\.setup\.ts failed: refused/],
    ["STUCK=1 callfn m.ts rename 7", 1, /teardown of db .* stuck/],
    ["STUCK=1 callfn --threads 1 --batch rows m.ts rename", 1, /teardown of db .* stuck/],
    ["callfn m.ts forgets", 1, /once teardown had begun.* await that work.*main: closed/],
    ["callfn m.ts refuses", 1, /refused[\s\S]*close\n$/],
    ["callfn --timeout 300ms m.ts hang", 124, /timed out.*\nclose\n$/],
  ])("%s exits with %d", async (command, status, stderr) => {
    expect(await sh(command)).toMatchObject({ status, stderr: expect.stringMatching(stderr) });
  });

  test("a supplied parameter has no place in the schema or the journal", async () => {
    const { sh, write } = project({ ...FILES, "n.ts": "export const f = (id: number) => id;" });
    await sh("callfn --journal j n.ts f 1");
    write({ "n.ts": 'import type { Db } from "./db.ts";\nexport const f = (db: Db, id: number) => id;' });
    const { stdout } = await sh("callfn --journal j n.ts f 1; callfn --list --json n.ts");
    expect(Object.keys(JSON.parse(stdout).functions[0].parameters.properties)).toEqual(["id"]);
  });
});

describe("around", () => {
  test.each([
    ["m.ts items", ["tx1"], TX("last item", "commit")],
    ["m.ts audit", ["tx1: audit"], TX("commit")],
    ["--batch rows m.ts Mailer.send", ["tx1: mail 1", "tx2: mail 2"], TX("commit", "commit")],
    ["--threads 1 --batch rows m.ts rename", ["tx1: rename 1", "tx2: rename 2"], TX("commit", "commit")],
  ])("%s", async (words, output, stderr) => {
    expect(await sh(`callfn --setup tx.ts ${words}`)).toEqual({ stdout: lines(...output), stderr, status: 0 });
  });

  test.each([
    ["", "m.ts refuses", 1, /rollback[\s\S]*refused/],
    ["swallows", "m.ts refuses", 1, /rollback[\s\S]*refused/],
    ["skips", "m.ts rename 1", 1, /without calling/],
    ["conflict", "m.ts rename 1", 1, /commit failed/],
    ["down", "m.ts rename 1", 3, /before the call: no transaction/],
    ["", "--timeout 300ms m.ts hang", 124, /rollback[\s\S]*timed out[\s\S]*teardown/],
    ["", "--timeout 300ms --threads 1 --batch rows m.ts hang", 124, /rollback[\s\S]*timed out[\s\S]*teardown/],
  ])("one that %j with %s is not done", async (how, words, status, stderr) => {
    const outcome = await sh(
      `rm -f j; HOW=${how} callfn --setup tx.ts --journal j ${words}; echo $?; grep -c '"call"' j`,
    );
    expect(outcome).toMatchObject({ stdout: lines(status, 0), stderr: expect.stringMatching(stderr) });
  });

  test("Ctrl-C rolls back, and then tears down", async () => {
    const { child, seen, ended } = spawn("--setup", "tx.ts", "m.ts", "hang");
    await until(() => seen.stderr.includes("started"));
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ status: 130, stderr: expect.stringMatching(/rollback\n(.*\n)?teardown\n$/) });
  });
});
