import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkScript } from "../../src/cli/npm/lost-flags.ts";
import { readCommand } from "../../src/run/commands/read-command.ts";
import { makeFolder } from "../support/folder.js";
import { project } from "../support/shell.js";
import { reflected } from "../support/types.js";

const { lookup } = reflected(`
  export function purge(id: string, options: { dryRun?: boolean; force?: boolean; amount?: number; prefix?: string } = {}) {}
  export function plain(id: string, dry_run = false) {}
  export function short(dry = false) {}
  export function echo(...words: string[]) {}
  export class Job { constructor(dryRun = false) {} run() {} }
`);

/** The error, or else the warnings. */
async function outcome(line, env) {
  const command = await readCommand(line.split(" "));
  try {
    return checkScript(command, command.name ? [lookup(command.name).target] : [], env);
  } catch (error) {
    if (error.name !== "UsageError") throw error;
    return error.message;
  }
}

describe("npm", () => {
  const run = (script, typed, kept, more) =>
    outcome(`${script} ${typed}`.trim(), {
      npm_lifecycle_event: "go",
      npm_lifecycle_script: `callfn ${script}`,
      [`npm_config_${kept.split("=")[0]}`]: kept.split("=")[1] ?? "true",
      ...more,
    });

  test.each([
    ["m.ts purge", "u1", "dry_run", "npm run go -- u1 --dry-run"],
    ["m.ts purge u1", "", "dryrun", "npm run go -- --dry-run"],
    ["m.ts", "plain u1", "dry_run", "npm run go -- plain u1 --dry-run"],
    ["m.ts short", "", "dry_run", "npm run go -- --dry"],
    ["m.ts Job.run", "", "dry_run", "npm run go -- --new.dry-run"],
    ["m.ts", "echo a", "check", "npm run go -- --check echo a"],
    ["m.ts echo", "a", "check", "npx callfn --check m.ts echo a"],
    ["--batch r.csv m.ts purge", "5", "limit", "npx callfn --batch r.csv --limit 5 m.ts purge"],
    ["--batch r.csv m.ts", "", "limit=5", "npm run go -- --limit 5"],
    ["*.ts echo", "", "limit=5", "npx callfn --limit 5 '*.ts' echo"],
  ])("%s, with %j and a lost %s, is refused", async (script, typed, kept, line) => {
    expect((await run(script, typed, kept)).split("\n")).toContain(`    ${line}`);
  });

  test.each([
    ["m.ts purge", "u1 --dry-run", "dry_run"],
    ["m.ts purge", "u1 --no-dry-run", "dry_run"],
    ["m.ts purge", "u1 --options.dryRun=false", "dry_run"],
    ["m.ts purge", 'u1 {"dryRun":true}', "dry_run"],
    ["m.ts plain", "u1 false", "dry_run"],
    ["m.ts echo", "a", "dry_run"],
    ["m.ts echo", "a", "limit=5"],
    ["m.ts echo", "a", "force"],
    ["m.ts purge", "u1 --amount 5", "amount=3"],
    ["m.ts purge", "u1", "prefix=/usr"],
    ["--check m.ts echo", "a", "check"],
    ["--json m.ts echo", "a", "json"],
    ["--batch r.csv m.ts echo $npm_config_limit", "", "limit=5"],
  ])("%s, with %j and npm's %s, passes", async (script, typed, kept) => {
    expect(await run(script, typed, kept)).toEqual([]);
  });

  test.each([
    ["force", "--force"],
    ["force=", "--no-force"],
    ["amount", "--amount"],
    ["amount=0", "--amount"],
    ["env=test", "--env"],
    ["journal=done.jsonl", "--journal"],
    ["queue=plans", "--queue"],
    ["shard=1/4", "--shard"],
    ["json", "--json"],
  ])("a lost %s gets a warning", async (kept, flag) => {
    expect(await run("m.ts purge", "u1", kept)).toEqual([expect.stringContaining(`npm took ${flag} `)]);
  });

  test("npx has no script to show", async () => {
    const env = { npm_lifecycle_event: "npx", npm_lifecycle_script: "'callfn'" };
    expect(await run("m.ts purge", "u1", "dry_run", env)).toContain("npx callfn m.ts purge u1 --dry-run");
  });
});

describe("a -- that is passed on", () => {
  const run = (agent, script, typed, line) =>
    outcome(line, {
      npm_config_user_agent: `${agent} npm/?`,
      npm_package_json: join(makeFolder({ "package.json": { scripts: { go: script } } }), "package.json"),
      npm_lifecycle_event: "go",
      npm_lifecycle_script: agent.startsWith("pnpm")
        ? `${script} ${typed}`
        : agent.startsWith("bun")
          ? script
          : undefined,
    });

  test.each([
    ["pnpm/10.0.0", "callfn m.ts purge"],
    ["pnpm/10.0.0", "dotenv -- callfn m.ts purge"],
    ["pnpm/10.0.0", "callfn m.ts echo -- a && callfn m.ts purge"],
    ["pnpm/10.0.0", "sh purge.sh"],
    ["yarn/4.0.0", "callfn m.ts purge"],
    ["bun/1.5.0", "callfn m.ts purge"],
    ["bun/1.5.0", "sh purge.sh"],
  ])("by %s to %s is refused", async (agent, script) => {
    const message = await run(agent, script, "-- u1 --dry-run", "m.ts purge -- u1 --dry-run");
    expect(message).toContain(`${agent.split("/")[0]} run go u1 --dry-run`);
  });

  test.each([
    ["pnpm/10.0.0", "callfn m.ts purge --", "--dry-run", "m.ts purge -- --dry-run"],
    ["pnpm/10.0.0", "sh purge.sh", "--dry-run", "m.ts purge -- --dry-run"],
    ["pnpm/10.0.0", "callfn m.ts echo", "-- --dry-run", "m.ts echo -- --dry-run"],
    ["bun/1.5.0", "callfn m.ts purge --", "--dry-run", "m.ts purge -- --dry-run"],
    ["yarn/1.22.0", "callfn m.ts purge", "-- -- --dry-run", "m.ts purge -- --dry-run"],
  ])("under %s, %s with %s passes", async (...given) => {
    expect(await run(...given)).toEqual([]);
  });
});

const { sh } = project({
  "package.json": JSON.stringify({ scripts: { job: "callfn m.ts Job.run", calls: "callfn --batch calls.txt m.ts" } }),
  "m.ts": `export class Job { constructor(dryRun = false) {} run() { return "ran"; } }
      export const purge = (id: string, dryRun = false) => "ran";`,
  "calls.txt": "purge a\n",
});

test.each([
  ["job --new.dry-run", "npm took --new.dry-run"],
  ["calls --dry-run", "Write it on the call's own line"],
])("npm run %s calls nothing", async (line, message) => {
  expect(await sh(`npm run -s ${line}`)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
