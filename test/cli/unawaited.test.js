import { expect, test } from "vitest";
import { sharedProject } from "../support/shell.js";

const SETUP = `import { setTimeout as sleep } from "node:timers/promises";
  import { Pool } from "./m.ts";
  export function* db() {
    const pool = new Pool();
    void (async () => { while (pool.isOpen) await sleep(5); })();
    yield pool;
    pool.isOpen = false;
  }`;

const { sh } = sharedProject("m.ts", {
  "m.ts": `import { setTimeout as sleep } from "node:timers/promises";
    export class Pool {
      #last: Promise<unknown> = Promise.resolve();
      isOpen = true;
      write(id: number) {
        return (this.#last = this.#last.then(() => sleep(60)).then(() => this.isOpen && console.error("saved", id)));
      }
    }
    export const touch = (db: Pool, id: number) => void db.write(id);
    export const touchAll = (db: Pool, ids: number[]) => ids.forEach(async (id) => await db.write(id));
    export const fromEvent = (db: Pool, id: number) =>
      new Promise<void>((resolve) => setTimeout(() => resolve(void db.write(id))));
    export const careful = async (db: Pool, id: number) => void (await db.write(id));
    export const stuck = (db: Pool) => void new Promise(() => {}).then(() => {});
    export const later = (db: Pool) => void sleep(300, 0, { ref: false }).then(() => db.write(1));
    export const flaky = (id: number) =>
      void sleep(id * 150).then(() => (id === 2 ? Promise.reject(new Error("late")) : console.error("saved", id)));
    export const reply = async () => void (await new Response("a").text());
    export const alone = (id: number) => void new Pool().write(id);`,
  "callfn.setup.ts": SETUP,
  "around.ts": `${SETUP}
    export const around = (call: () => Promise<unknown>) => call();`,
  rows: "1\n2\n3\n4\n5\n6\n",
});

test.each([
  ["m.ts touchAll 1 2 3", 3, 1],
  ["m.ts fromEvent 1", 1, 1],
  ["--batch rows m.ts touch", 6, 1],
  ["--batch rows --threads 2 m.ts touch", 6, 1],
  ["--batch rows --journal j m.ts alone", 6, 1],
  ["--batch rows -c 2 m.ts careful", 6, 0],
  // The provider, with its endless loop, then starts within an attempt.
  ["--setup around.ts m.ts careful 1", 1, 0],
  ["--journal replies m.ts reply", 0, 0],
  ["--timeout 900ms m.ts stuck", 0, 0],
  ["--exit m.ts later", 0, 0],
])("%s saves %d, with %d warnings of work that wasn't awaited", async (words, saved, warnings) => {
  const { stderr, status } = await sh(`callfn ${words}`);
  const count = (pattern) => stderr.match(pattern)?.length ?? 0;
  expect([count(/^saved/gm), count(/^warning: .*await/gm), status], stderr).toEqual([saved, warnings, 0]);
});

test.each(["--journal late-1", "--journal late-2 --threads 1"])(
  "under %s, a rejection in one row's unawaited work cuts off no other row's",
  async (options) => {
    const { stderr, status } = await sh(`callfn --batch rows ${options} m.ts flaky`);
    expect(stderr).toMatch(/after row 2 .*late/);
    expect([stderr.match(/saved \d/g), status]).toEqual([[1, 3, 4, 5, 6].map((id) => `saved ${id}`), 1]);
  },
);
