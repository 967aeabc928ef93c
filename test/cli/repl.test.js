import { expect, test } from "vitest";
import { lines, printed, project } from "../support/shell.js";
import { KEYS, onTerminal } from "../support/terminal.js";

const { enter, up, ctrlC, ctrlD } = KEYS;
const app = project({
  "math.ts": `/** @confirm */\nexport const add = async (a: number, b: number) => a + b;`,
  "callfn.setup.ts": `export async function* db() {
    try { yield { name: "main" }; } finally { console.log("closed"); }
  }`,
});
const piped = (words, ...typed) => `callfn --repl ${words} <<'END'\n${lines(...typed)}END`;

test("piped lines may await and span lines, and teardown follows the last", async () => {
  const typed = ["const sum = await add(", "  1, 2)", "", "function twice(n) {", "  return n * 2", "}", "twice(sum)"];
  expect(await app.sh(piped("math.ts", ...typed, "db.name"))).toEqual(printed("6", "'main'", "closed"));
});

test.each([
  ["throws", ["null.x", "3"], /TypeError/],
  ["rejects", ["await Promise.reject(new Error('refused'))", "3"], /refused/],
  ["leaves a rejection", ["void Promise.reject(new Error('refused'))"], /refused/],
  ["is left open", ["[1,"], /ended in the middle/],
])("a piped line that %s ends the run with 1, after teardown", async (_name, typed, message) => {
  const { stderr, ...rest } = await app.sh(piped("", "db.name", ...typed));
  expect(rest).toEqual({ stdout: lines("'main'", "closed"), status: 1 });
  expect(stderr).toMatch(message);
});

test("it needs neither a module nor a setup file", async () => {
  expect(await project({}).sh(piped("", "await 1 + 1", ".exit", "3"))).toEqual(printed("2"));
});

test("on a terminal it outlives errors and Ctrl-C, tears down, and keeps history", async () => {
  const { screen, status } = await onTerminal(
    app,
    "callfn --repl math.ts && callfn --repl math.ts",
    ["callfn> ", `null.x${enter}`],
    ["TypeError", `void setTimeout(() => { throw new Error("la" + "te") })${enter}`],
    ["late", `void Promise.reject(new Error("re" + "fused"))${enter}`],
    ["refused", `await new Promise(() => setImmediate(console.log, "wait" + "ing"))${enter}`],
    ["waiting", ctrlC],
    ["interrupted", `await add(40, 2)${enter}`],
    ["42", ctrlD],
    ["closed", ""],
    ["callfn> ", up + enter],
    ["42", `.exit${enter}`],
  );
  expect(screen.match(/closed/g)).toHaveLength(2);
  expect(status).toBe(0);
});
