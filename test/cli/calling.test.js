import { describe, expect, test } from "vitest";
import { lines, printed, project, sharedProject } from "../support/shell.js";

const { sh, read } = sharedProject("r.ts", {
  "loud.ts": `console.error("LOADED");
    /**
     * Deletes old rows.
     * Takes a while.
     * @param days how old a row must be
     * @deprecated use archive
     * @example callfn loud.ts purge 30
     */
    export function purge(days: number, mode: "soft" | "hard" = "soft") { return days + mode; }
    export const clash = (json: string, help = "") => json + help;`,
  "r.ts": `import { execSync } from "node:child_process";
    import { createReadStream, writeFileSync, writeSync } from "node:fs";
    export const echo = (value: unknown) => value;
    export const bytes = () => Buffer.from([0, 255]);
    export const file = () => createReadStream("package.json", "utf8");
    export const large = () => "x".repeat(3_000_000);
    export function logLarge(): void { console.log("x".repeat(3_000_000)); process.exit(4); }
    export function logForever(): void { for (;;) console.log("y"); }
    export function* count() { try { for (let n = 1; ; n++) yield { n }; } finally { writeFileSync("closed", "yes"); } }
    export function quiet(): void { console.log("mine"); }
    export function chatty() { console.log("a"); writeSync(1, "b\\n"); execSync("echo c", { stdio: "inherit" }); return "result"; }
    export function fail(): never {
      throw new Error("disk is \\x1b[2Jfull", { cause: new RangeError("quota") });
    }
    export const throwsText = () => { throw "just text"; };
    export const returnsError = () => new Error("handed back");
    export const stray = () => { void Promise.reject(new Error("stray")); return "done"; };
    export const logged = () => { process.on("unhandledRejection", () => {}); void Promise.reject(new Error("logged")); };
    export const never = () => new Promise(() => {});
    export const setsCode = () => { process.exitCode = 7; };
    export const unawaited = () => { setTimeout(() => writeFileSync("late", "saved"), 100); };
    export const leaks = (fail = false) => { setInterval(() => {}, 1000); if (fail) throw new Error("oops"); return "done"; };
    export const send = (body: string | Buffer | FormData) => typeof body;
    export const argv = () => process.argv.slice(2);`,
  "plain.js": "export const purge = (options) => options.dryRun;",
  "body.json": { name: "Ann" },
  "broken.ts": "export function f( {",
  "throws.ts": 'throw new Error("no database"); export const f = () => 1;',
  "wide.ts": Buffer.from("\ufeffexport const f = () => 1;", "utf16le"),
  "quits.ts": "process.exit(0); export const f = () => 1;",
  "stalls.ts": "await new Promise(() => {}); export const f = () => 1;",
  "missing.ts": 'import "./absent.js"; export const f = () => 1;',
});

describe("without loading the module", () => {
  test("every bad argument is reported at once", async () => {
    expect(await sh("callfn loud.ts purge one --mode hrad")).toEqual({
      stdout: "",
      stderr: lines(
        'error: <days> expects a number, got "one"',
        'error: --mode expects soft or hard, got "hrad". Did you mean hard?',
        "",
        "Usage: callfn loud.ts purge <days> [--mode soft|hard]",
      ),
      status: 2,
    });
  });

  test("help comes from the types and the JSDoc", async () => {
    const { stdout, ...rest } = await sh("callfn loud.ts purge -h");
    expect(rest).toEqual({ stderr: "", status: 0 });
    for (const part of [
      "Takes a while.",
      "Deprecated: use archive",
      "how old a row must be",
      '(default: "soft")',
      "loud.ts purge 30",
    ]) {
      expect(stdout).toContain(part);
    }
  });

  test("a module alone lists on stderr and fails; --list does so on stdout", async () => {
    const [bare, asked] = [await sh("callfn loud.ts"), await sh("callfn loud.ts --list")];
    expect(asked).toMatchObject({
      stdout: expect.stringMatching(/purge\(days: number, mode\?: soft\|hard\) +Deletes old rows\./),
      stderr: "",
      status: 0,
    });
    expect(bare).toMatchObject({ stdout: "", stderr: expect.stringContaining(asked.stdout), status: 2 });
  });

  test("--check prints the call, and a function's own --json and --help are its own", async () => {
    expect(await sh("callfn --check loud.ts purge 0x10 HARD; callfn --check loud.ts clash --json 1 --help 2")).toEqual(
      printed("purge(16, 'hard')", "clash('1', '2')"),
    );
  });

  test.each([
    ["callfn", "Usage: callfn [options]"],
    ["callfn lod.ts purge", "Did you mean loud.ts?"],
    ["callfn loud.ts prge 1", "Did you mean purge?"],
    ["callfn loud.ts ''", "declares no export"],
    ["callfn --jsno loud.ts purge 1", "Did you mean --json?"],
    ["callfn -c 2 loud.ts purge 1", "needs --batch"],
    ["callfn -e loud.ts purge 1 --timeout 5s", "callfn -e --timeout 5s loud.ts purge 1"],
  ])("%s is a usage error", async (command, message) => {
    const { stderr, ...rest } = await sh(command);
    expect(rest).toEqual({ stdout: "", status: 2 });
    expect(stderr).toContain(message);
    expect(stderr).not.toContain("LOADED");
  });

  test("callfn has its own help and version", async () => {
    expect((await sh("callfn --version; callfn --help")).stdout).toMatch(
      /^\d+\.\d+\.\d+\nUsage: [\s\S]*Examples:[\s\S]*--shard/,
    );
  });
});

describe("results", () => {
  test.each([
    ["echo 007", "007\n"],
    ["echo $'a\\n'", "a\n"],
    ["echo '[\"a\",2,null]'", "a\n2\nnull\n"],
    ["echo '[]'", ""],
    ["echo '[{\"a\":1}]'", '[\n  {\n    "a": 1\n  }\n]\n'],
    ["echo '{\"a\":[1]}' --json", '{"a":[1]}\n'],
    ["bytes | od -An -tx1", " 00 ff\n"],
    ["file", '{"type":"module"}'],
    ["quiet", "mine\n"],
    ["argv --json", "[]\n"],
  ])("%s", async (words, stdout) => {
    expect(await sh(`callfn r.ts ${words}`)).toEqual({ stdout, stderr: "", status: 0 });
  });

  test("colour follows FORCE_COLOR, but never under --json", async () => {
    const { stdout } = await sh(
      "export FORCE_COLOR=1; callfn r.ts echo '{\"a\":1}'; callfn --json r.ts echo '{\"a\":1}'",
    );
    expect(stdout).toBe('{\n  \x1b[36m"a"\x1b[39m: \x1b[33m1\x1b[39m\n}\n{"a":1}\n');
  });

  test("stdout holds the result alone, cold and warm", async () => {
    const each = { stdout: "result\n", stderr: "a\nb\nc\n", status: 0 };
    expect([await sh("callfn --no-cache r.ts chatty"), await sh("callfn r.ts chatty")]).toEqual([each, each]);
    expect(await sh("callfn --json r.ts quiet")).toEqual({ stdout: "null\n", stderr: "mine\n", status: 0 });
  });

  test("large output arrives whole through a slow pipe, even after process.exit", async () => {
    expect(await sh("callfn r.ts large | (sleep 1; wc -c)")).toEqual(printed("3000001"));
    expect(await sh("callfn r.ts logLarge | (sleep 1; wc -c)")).toEqual({ ...printed("3000001"), status: 4 });
  });

  test("a closed pipe ends the run quietly, and the generator cleans up", async () => {
    expect(await sh("callfn r.ts count | head -2; callfn r.ts logForever | head -1")).toEqual(
      printed('{"n":1}', '{"n":2}', "y"),
    );
    expect(read("closed")).toBe("yes");
  });
});

describe("exit status", () => {
  test("a failure shows its causes and only the script's frames", async () => {
    const { stderr, status } = await sh("callfn r.ts fail");
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /^error: disk is \\u001b\[2Jfull\n +at fail \(r\.ts:13:\d+\)\n +13 \| throw new Error.*\ncaused by: RangeError: quota\n +at fail [^\n]*\n[^\n]*\n$/,
    );
  });

  test.each([
    ["r.ts throwsText", 1, "just text"],
    ["r.ts returnsError", 1, "handed back"],
    ["r.ts stray", 1, "stray"],
    ["--exit r.ts stray", 1, "stray"],
    ["r.ts logged", 1, "logged"],
    ["r.ts never", 1, "can never settle"],
    ["r.ts leaks true", 1, "oops"],
    ["r.ts echo 1 > /dev/full", 1, "could not be written"],
    ["r.ts quiet > /dev/full", 1, "could not be written"],
    ["r.ts setsCode", 7, ""],
    ["-e r.ts echo '{\"ok\":false}'", 1, ""],
    ["-e r.ts echo null", 1, ""],
    ["-e r.ts echo 0", 0, ""],
    ["--exit r.ts leaks", 0, ""],
    ["broken.ts f", 3, "syntax error in broken.ts:1"],
    ["throws.ts f", 3, "no database"],
    ["wide.ts f", 3, "Save it as UTF-8"],
    ["quits.ts f", 3, "process.exit(0)"],
    ["stalls.ts f", 3, "never finished loading"],
    ["missing.ts f", 3, "absent.js"],
  ])("%s exits with %d", async (words, status, message) => {
    expect(await sh(`callfn ${words}`)).toMatchObject({
      status,
      stderr: message ? expect.stringContaining(message) : "",
    });
  });

  test("pending work is waited for, and a hint names --exit if it lasts", async () => {
    expect(await sh("callfn r.ts unawaited; cat late")).toMatchObject({ stdout: "saved", stderr: "" });
    const { stdout, stderr } = await sh(
      "callfn r.ts leaks 2> err & until grep -qs . err; do sleep 0.1; done; kill $!; cat err >&2",
    );
    expect([stdout, stderr]).toEqual(["done\n", expect.stringMatching(/^[^\n]*--exit\n$/)]);
  });
});

test("a function that only a wrapped default export holds is said to be there", async () => {
  const { sh } = project({
    "m.ts":
      "const traced = <F>(f: F) => f;\nfunction move() { return 1; }\nfunction other() {}\nexport default traced(move);",
  });
  expect(await sh("callfn m.ts move; callfn m.ts other; callfn m.ts default")).toEqual({
    stdout: "1\n",
    stderr: expect.stringMatching(
      /^error: .* only through its default export.*\nerror: other .* Put export before it\n$/,
    ),
    status: 0,
  });
});

test("a file for a body stays text, and untyped JavaScript is warned of a no within JSON", async () => {
  expect(await sh(`callfn r.ts send --body:file body.json && callfn plain.js purge '{"dryRun":"no"}'`)).toEqual({
    stdout: "string\nno\n",
    stderr: expect.stringMatching(/^warning: .*dryRun has no type/),
    status: 0,
  });
});
