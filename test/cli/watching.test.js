import { expect, test } from "vitest";
import { lines, sharedProject, until } from "../support/shell.js";

const { sh, spawn } = sharedProject("m.ts", {
  "m.ts": `type Account = { id: number; tenant: string; token: string };
    export const accounts = (): Account[] =>
      [7, 4200].map((id) => ({ id, tenant: "a\\u001b[2J", token: "hunter2" }));
    export const odd = () => [{ get id(): number { throw new Error("not loaded"); } }];
    export const take = (item: unknown) => "taken";
    export function pay({ id }: Account) { if (id === 4200) throw new Error("locked"); }
    export function payAll(all: Account[]) { throw new Error("locked"); }
    export function hopeless(account: Account) { throw Object.assign(new Error("gone"), { retry: false }); }
    let limitedAt = 0;
    export function limited(account: Account) {
      if (limitedAt) return Date.now() - limitedAt >= 590;
      limitedAt = Date.now();
      throw Object.assign(new Error("slow down"), { retryAfterMs: 600 });
    }
    export const busy = (account: Account) => new Response("", { status: 429, headers: { "Retry-After": "3600" } });
    /** @confirm */
    export const drop = () => {};`,
  "around.ts": `export async function around(call: (() => Promise<unknown>) & { info: object }) {
      console.error(JSON.stringify(call.info));
      await call();
    }`,
});

test("an item's id names its row in errors, retries, the summary, --json and call.info, from a thread too", async () => {
  const { stdout, stderr } = await sh("callfn --setup around.ts --json --retry 1 --threads 1 --each accounts m.ts pay");
  expect(JSON.parse(stdout.split("\n")[1])).toMatchObject({ row: 2, ok: false, key: "4200" });
  expect(stderr).toContain('"row":2,"key":"4200"}');
  expect(stderr).toContain("retry 1 of 1 for row 2 [key 4200] in");
  expect(stderr).toContain("error: row 2 (accounts) [key 4200]: locked");
  expect(stderr).toContain("1 failed (row 2) [key 4200]");
});

test("a chunk has the keys of its rows, with fields in the order given, and safe for a terminal", async () => {
  const { stdout, stderr } = await sh("callfn --json --chunk 2 --key tenant,id --each accounts m.ts payAll");
  expect(JSON.parse(stdout).keys).toEqual(["a\x1b[2J,7", "a\x1b[2J,4200"]);
  expect(stderr).toContain(String.raw`rows 1 to 2 (accounts) [keys "a\u001b[2J,7", "a\u001b[2J,4200"]: locked`);
  expect(stderr).not.toContain("\x1b");
});

test("a key that is named like a secret stays off stderr, and retry: false is heeded", async () => {
  const { stderr } = await sh("callfn -k --retry 2 --key token --each accounts m.ts hopeless");
  expect(stderr).toMatch(/error: row 1 \(accounts\): gone.*skipped row 2, since an earlier row has the same key\n/s);
  expect(stderr).not.toMatch(/hunter2|retry 1 of/);
});

test("an id that can't be read fails nothing", async () => {
  expect(await sh("callfn --each odd m.ts take")).toMatchObject({ stdout: "taken\n", status: 0 });
});

test("the wait that a failure asks for holds back other rows too", async () => {
  expect((await sh("callfn --retry 1 -c 2 --each accounts m.ts limited")).stdout).toBe(lines("true", "true"));
});

test("a response in a thread is heard under -e, up to five minutes, and an interrupt ends the wait", async () => {
  const { child, seen, ended } = spawn(..."-e --retry 1 --threads 1 --each accounts m.ts busy".split(" "));
  await until(() => seen.stderr.includes("retry 1") || child.exitCode !== null);
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ stderr: expect.stringMatching(/\[key 7\] in (5m 0s|4m)/), status: 130 });
});

test("--list --json marks a function that asks", async () => {
  const { functions } = JSON.parse((await sh("callfn --list --json m.ts")).stdout);
  expect(functions.filter((one) => "confirm" in one)).toMatchObject([{ name: "drop", confirm: true }]);
});
