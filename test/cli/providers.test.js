import { describe, expect, test } from "vitest";
import { lines, printed, project, sharedProject } from "../support/shell.js";

const { sh } = sharedProject("m.ts", {
  "m.ts": `console.error("loaded");
    export class Mailer { constructor(private from: string) {} send(to: string) { return this.from + " to " + to; } }
    export class Clock { constructor(private zone: string) {} now() { return this.zone; } }
    export const invite = (mailer: Mailer, to: string) => mailer.send(to);
    export const named = (loose: Map<string, number>, cache?: { drop(): string }) => loose.size + " " + cache?.drop();
    export const unnamed = (store: { drop(): void; fill(): void }) => store;
    export const optional = (store?: { drop(): string }) => String(store);
    export const list = (tags: string[]) => tags.join();
    let tries = 0;
    export function flaky() { if (++tries === 1) throw new Error("busy"); return tries; }`,
  "callfn.setup.ts": `export const loose: any = new Map([["a", 1]]);
    export const cache = () => ({ drop: () => "dropped", [Symbol.asyncDispose]: async () => console.error("disposed") });
    export const tags = ["supplied"];
    export const construct = (Class: any) => (Class.name === "Mailer" ? new Class("container") : undefined);`,
  "hooks.ts": `export const setup = () => console.error("setup");
    export async function around(call: (() => Promise<unknown>) & { info: object }) {
      console.error(JSON.stringify(call.info));
      await call();
      return "not the result";
    }`,
});

describe("what is supplied", () => {
  test.each([
    ["named", "1 dropped", lines("loaded", "disposed")],
    ["optional", "undefined", "loaded\n"],
    ["list a b", "a,b", "loaded\n"],
  ])("%s", async (words, output, stderr) => {
    expect(await sh(`callfn m.ts ${words}`)).toEqual({ ...printed(output), stderr });
  });

  test("a provider of type any fits only by name", async () => {
    expect(await sh("callfn m.ts unnamed")).toEqual({
      stdout: "",
      stderr: expect.stringMatching(/^error: missing <store>/),
      status: 2,
    });
  });

  test("help shows where a parameter comes from, and runs no code", async () => {
    expect(await sh("callfn m.ts named --help")).toEqual({
      stdout: expect.stringMatching(/From callfn\.setup\.ts:\n.*supplied by loose/),
      stderr: "",
      status: 0,
    });
  });
});

describe("construct", () => {
  test.each([
    ["Mailer.send bo", "container to bo"],
    ["invite bo", "container to bo"],
    ["Mailer.send bo --new.from me", "me to bo"],
  ])("%s", async (words, output) => {
    expect(await sh(`callfn m.ts ${words}`)).toMatchObject({ stdout: lines(output), status: 0 });
  });

  test("what a constructor lacks is reported once construct has given nothing", async () => {
    expect(await sh("callfn m.ts Clock.now")).toEqual({
      stdout: "",
      stderr: expect.stringMatching(/^loaded\nerror: .*--new\.zone/),
      status: 2,
    });
  });
});

test("setup runs before the module loads, and around wraps each attempt", async () => {
  const { stdout, stderr } = await sh("callfn --setup hooks.ts --retry 1 m.ts flaky");
  const info = '{"module":"m.ts","name":"flaky","row":1}';
  expect(stderr.split("\n").filter((line) => !line.includes("busy"))).toEqual(["setup", "loaded", info, info, ""]);
  expect(stdout).toBe("2\n");
});

describe("a setup file and a module of different formats share their files", () => {
  const setup = 'import { client } from "./db/client";\nexport function setup() { client.isOpen = true; }';
  const module = 'import { client } from "../db/client";\nexport const isOpen = () => client.isOpen;';

  test.each([
    ["commonjs", "module", "module"],
    ["module", "commonjs", "module"],
    ["commonjs", "module", "commonjs"],
    ["module", "commonjs", "commonjs"],
  ])("the one is %s, the other %s, and what they share %s", async (root, app, db) => {
    const files = {
      "callfn.setup.ts": setup,
      "app/package.json": { type: app },
      "app/m.ts": module,
      "db/package.json": { type: db },
      "db/client.ts": "export const client = { isOpen: false };",
    };
    const command = "callfn --setup callfn.setup.ts app/m.ts isOpen";
    expect(await project(files, { type: root }).sh(`${command}; ${command}`)).toEqual(printed("true", "true"));
  });

  test("an import that fails for that says why", async () => {
    const files = {
      "callfn.setup.ts": `import { hidden } from "old";\nhidden();\n${setup}`,
      "node_modules/old/index.js": "Object.assign(exports, { hidden() {} });",
      "app/m.mts": module,
      "db/package.json": { type: "module" },
      "db/client.ts": "export const client = { isOpen: false };",
    };
    const stderr = expect.stringContaining("callfn.setup.ts is loaded as ESM here");
    expect(await project(files, {}).sh("callfn app/m.mts isOpen")).toEqual({ stdout: "", stderr, status: 3 });
  });
});
