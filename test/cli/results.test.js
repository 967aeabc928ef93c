import { describe, expect, test } from "vitest";
import { lines, printed, project, until } from "../support/shell.js";

const { sh, spawn, read } = project({
  "m.ts": `import { setTimeout as sleep } from "node:timers/promises";
    const query = (id: number) => ({ compile() {}, execute: async () => "ran " + id });
    export function act(how: string): unknown {
      if (how === "redirect") throw { to: "/home" };
      if (how === "query") return query(1);
      if (how === "queries") return [query(1)];
      if (how === "left") return { _tag: "Left" };
      if (how === "promises") return [1, 2].map(async (n) => n);
      if (how === "function") return () => {};
      if (how === "generator") return (async function* () {
        try { for (;;) yield await sleep(10); } finally { console.error("closed"); }
      })();
      return {
        "@@observable"() { return this; },
        subscribe(observer: any) {
          observer.next(1);
          if (how === "ends") observer.complete();
          else console.error("subscribed");
          const timer = setInterval(() => {}, 1000);
          return { unsubscribe() { clearInterval(timer); if (how !== "ends") console.error("unsubscribed"); } };
        },
      };
    }
    export const pending = query(7);
    export const first = (id: number, tags: string[]) => id + " " + tags.shift();
    export const ids = [1, 2];`,
  "unwrap.ts": `export const db = { name: "pool" };
    export const around = (call: (given: object) => Promise<unknown>) =>
      call({ db: { name: "tx" } }).catch((error) => { console.error("rolled back"); throw error; });
    export async function unwrap(outcome: Promise<any>, db: { name: string }) {
      await new Promise((resolve) => setTimeout(resolve));
      const result = await outcome.catch((error) => error.to);
      if (result._tag === "Left") throw new Error("declined");
      return result.execute ? (await result.execute()) + " in " + db.name : result;
    }`,
  tags: lines("a", "b"),
});
const rows = (...words) => `printf '%s\\n' ${words.join(" ")} |`;
const count = (text, part) => text.split(part).length - 1;

describe.each(["", "--threads 2"])("with %j", (threads) => {
  test("only rows whose work happened are journalled", async () => {
    const given = rows("query", "queries", "promises", "function", "function", "ends", "generator", "silent", "ends");
    const { stdout, stderr, status } = await sh(
      `rm -f j; ${given} callfn ${threads} -k --timeout 1s --journal j --batch - m.ts act`,
    );
    const done = [...read("j").matchAll(/^\{"call":.*"row":(\d+)/gm)].map(([, row]) => Number(row));
    expect(done.sort(), stderr).toEqual([3, 4, 5, 6, 9]);
    expect(stdout).toBe(lines("[1,2]", '"[Function (anonymous)]"', '"[Function (anonymous)]"', "[1]", "[1]"));
    expect(stderr).toContain("return result?.execute ? result.execute() : result;");
    const told = ["warning: the result is a function", "closed\n", "unsubscribed"].map((part) => count(stderr, part));
    expect([told, status]).toEqual([[1, 1, 1], 1]);
  });

  test("unwrap takes the outcome's place, within around", async () => {
    const { stdout, stderr, status } = await sh(
      `${rows("query", "left", "redirect")} callfn ${threads} --setup unwrap.ts -k --batch - m.ts act`,
    );
    expect([stdout, count(stderr, "rolled back"), status]).toEqual([lines("ran 1 in tx", "/home"), 1, 1]);
    expect(stderr).toContain("declined");
  });

  test("an interrupt unsubscribes", async () => {
    const { child, seen, ended } = spawn(
      ...threads.split(" ").filter(Boolean),
      "--timeout",
      "1h",
      "--batch",
      "-",
      "m.ts",
      "act",
    );
    child.stdin.end("silent\n");
    await until(() => seen.stderr.includes("subscribed"));
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ stderr: expect.stringContaining("unsubscribed"), status: 130 });
  });
});

test("unwrap gets an exported value", async () => {
  expect((await sh("callfn --setup unwrap.ts m.ts pending")).stdout).toBe(lines("ran 7 in tx"));
});

test("what a call does to a shared list doesn't reach the next", async () => {
  const { stdout } = await sh(`seq 2 | callfn --batch - m.ts first --tags:file tags`);
  expect(stdout).toBe(lines("1 a", "2 a"));
});

test("a function keeps stdout if a package's types say that it returns nothing", async () => {
  const { sh } = project({
    "node_modules/job/index.js": "exports.run = () => {};\nexports.count = () => 1;",
    "node_modules/job/index.d.ts": "export declare function run(): void;\nexport declare function count(): number;",
    "m.ts": `import { execSync } from "node:child_process";
      import { count, run } from "job";
      export const quiet = () => (execSync("echo child", { stdio: "inherit" }), console.log("own"), run());
      export const counted = () => (console.log("own"), count());`,
  });
  expect(await sh("callfn m.ts quiet; callfn m.ts counted")).toEqual({
    ...printed("child", "own", "1"),
    stderr: "own\n",
  });
});
