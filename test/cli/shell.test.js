import { describe, expect, test } from "vitest";
import { printed, sharedProject, until } from "../support/shell.js";

const { sh, spawn, start, read, write } = sharedProject("m.ts", {
  "m.ts": `import { appendFileSync, readFileSync } from "node:fs";
    import type { Readable } from "node:stream";
    import { setTimeout as sleep } from "node:timers/promises";
    import type { Gone } from "not-installed";
    export const text = (value: string, more = "") => JSON.stringify(value + more);
    export const hex = (value: Buffer) => value.toString("hex");
    export const words = (values: string[]) => values;
    export const job = (job: { name: string; at?: Date; size?: bigint }) => job;
    export const jobs = (jobs: { name: string; at?: Date }[]) => jobs;
    export const sum = (amounts: number[]) => amounts.reduce((a, b) => a + b, 0);
    export const anything = (value: unknown) => value;
    export const unchecked = (thing: Gone) => thing;
    export async function first(values: AsyncIterable<number>) { for await (const value of values) return value; }
    export async function count(lines: AsyncIterable<string>) { let n = 0; for await (const _ of lines) n++; return n; }
    export async function swallow(values: AsyncIterable<number>) { try { for await (const _ of values); } catch {} return "fine"; }
    export async function size(input: Readable) { let n = 0; for await (const chunk of input) n += chunk.length; return n; }
    export const records = () => [{ name: "=1", n: -1 }, { name: "東京", n: 20 }];
    export const hang = () => { console.error("started"); return sleep(60_000); };
    export const spin = () => { console.error("started"); for (;;); };
    export const poll = (signal: AbortSignal) => { while (!signal.aborted); console.error("heard"); };
    export const deaf = (signal: AbortSignal) => sleep(60_000);
    export const leaks = () => { setInterval(() => {}, 1000); return "done"; };
    export async function polite({ signal }: { signal?: AbortSignal } = {}) {
      console.error("started");
      await sleep(60_000, 0, { signal }).catch(() => sleep(50));
      console.error("cleaned up");
      return "half done";
    }
    export function flaky(log: string, failures: number, seen: number[] = []) {
      appendFileSync(log, "x");
      seen.push(1);
      const attempt = readFileSync(log).length;
      if (attempt <= failures) throw new Error("attempt " + attempt + " failed");
      return attempt + " " + seen.length;
    }
    export async function slowThenQuick(log: string, signal: AbortSignal) {
      appendFileSync(log, "(");
      if (readFileSync(log).length === 1) await sleep(60_000, 0, { signal }).catch(() => sleep(500));
      appendFileSync(log, ")");
    }`,
  "jobs.csv": "Name;At;Comment\na;03/04/2024;x\nb;25/04/2024;y\n",
  "amounts.csv": "id,Amount\n1,1.5\n2,2\n",
});

describe("files and stdin", () => {
  test.each([
    ["printf 'a\\r\\n\\r\\n' | callfn -i m.ts text '!'", '"a\\r\\n!"'],
    ["printf '\\xff\\xfe\\xac\\x20' | callfn m.ts text --value:file -", '"€"'],
    ["printf '\\xef\\xbb\\xbf\\n' | callfn -i m.ts hex", "efbbbf0a"],
    ["printf 'a,b\\n\\n007\\n' | callfn -i --json m.ts words", '["a,b","007"]'],
    ["callfn --json m.ts words a '\"b' | callfn -i --json m.ts words", '["a","\\"b"]'],
    ['printf \'"a"\\n"b"\\n\' | callfn -i --json m.ts words', '["a","b"]'],
    ["callfn -i --json m.ts words < /dev/null", "[]"],
    [
      "callfn m.ts job --name a --size 9007199254740993 | callfn -i --json m.ts job --name b",
      '{"name":"b","size":"9007199254740993"}',
    ],
    [
      'printf \'{"name":"a"}\\n{"name":"b","x":1}\\n\' | callfn -i --json m.ts jobs',
      '[{"name":"a"},{"name":"b","x":1}]',
    ],
    ["callfn m.ts count --lines:file jobs.csv", "3"],
    ["callfn m.ts sum --amounts:file amounts.csv", "3.5"],
    ["echo ' 007 ' | callfn -i --json m.ts anything", '" 007 "'],
    ['echo \'{"more":"b","value":"a"}\' | callfn --args - m.ts text', '"ab"'],
    ["echo '[\"5\"]' | callfn --args - --json m.ts unchecked", '"5"'],
    ["callfn -i m.ts first < <(yes 5)", "5"],
    ["head -c 300000000 /dev/zero | callfn -i m.ts size", "300000000"],
  ])("%s", async (command, output) => {
    expect(await sh(command)).toEqual(printed(output));
  });

  test("another code page is refused until --encoding names it", async () => {
    const input = "printf '\\xcf\\xe8\\xe2\\xf3\\n'";
    expect(await sh(`${input} | callfn -i m.ts words`)).toMatchObject({
      stderr: expect.stringContaining("--encoding"),
      status: 2,
    });
    expect((await sh(`${input} | gzip | callfn --encoding cp1251 -i m.ts words`)).stdout).toContain("Пиву");
  });

  test("a line that ends in a space is read, with a warning", async () => {
    expect(await sh("echo '007 ' | callfn -i m.ts words")).toMatchObject({
      stderr: expect.stringContaining("ends in a space"),
      status: 0,
    });
  });

  test("a list of records reads a spreadsheet, and warns once of a spare column", async () => {
    expect(await sh("callfn --json m.ts jobs --jobs:file jobs.csv")).toEqual({
      ...printed('[{"name":"a","at":"2024-04-03T00:00:00.000Z"},{"name":"b","at":"2024-04-25T00:00:00.000Z"}]'),
      stderr: expect.stringMatching(/^warning: [^\n]*"Comment"[^\n]*\n$/),
    });
  });

  test.each([
    ["echo a | callfn m.ts words", 2, "write --values:file -"],
    ["cat jobs.csv | callfn -i m.ts jobs", 2, "add --input-format csv"],
    ["callfn m.ts text --value:file absent", 2, "cannot read absent"],
    ["printf '1\\nx\\n' | callfn -i m.ts sum", 2, "stdin, line 2"],
    ['echo \'{"nmae":1,"siez":1,"sixe":1}\' | callfn -i m.ts job', 2, "Did you mean size?"],
    ["callfn -i m.ts text --more:file - < /dev/null", 2, "stdin is asked for twice"],
    ["echo 1 | callfn -i --retry 1 m.ts first", 2, "only one call"],
    ["callfn -i m.ts text < <(yes)", 2, "256 MiB"],
    ['node -p \'"[".repeat(300) + "]".repeat(300)\' | callfn -i m.ts anything', 2, "256 levels"],
    ["printf '1\\nx\\n' | callfn -i m.ts swallow", 1, "stdin, line 2"],
  ])("%s exits with %d", async (command, status, message) => {
    expect(await sh(command)).toEqual({ stdout: "", stderr: expect.stringContaining(message), status });
  });
});

test("records print as CSV and as a table", async () => {
  expect(await sh("callfn --format csv m.ts records; callfn --format table m.ts records")).toEqual(
    printed("name,n", "'=1,-1", "東京,20", "name   n", "────  ──", "=1    -1", "東京  20"),
  );
});

describe("--timeout", () => {
  test.each([
    ["hang", "", "started\n"],
    ["spin", "", "started\n"],
    ["poll", "", "heard\n"],
    ["polite", "", "started\ncleaned up\n"],
    ["deaf", "", ""],
    ["leaks", "done\n", ""],
  ])("ends %s with 124", async (name, stdout, before) => {
    const stderr = expect.stringMatching(new RegExp(`^${before}error: [^\\n]*timed out after 300ms\\n$`));
    expect(await sh(`callfn --timeout 300ms m.ts ${name}`)).toEqual({ stdout, stderr, status: 124 });
  });

  test("keeps nothing alive after a call that ends in time", async () => {
    expect(await sh("callfn --timeout 1h m.ts sum 1 2")).toEqual(printed("3"));
  });
});

test.each([
  ["polite", "SIGINT", 130, "cleaned up"],
  ["polite", "SIGTERM", 143, "cleaned up"],
  ["polite", "SIGHUP", 129, "cleaned up"],
  ["spin", "SIGTERM", "SIGTERM", "started"],
])("%s ends on %s", async (name, signal, status, message) => {
  const { child, seen, ended } = spawn("m.ts", name);
  await until(() => seen.stderr.includes("started"));
  child.kill(signal);
  expect(await ended).toEqual({ stdout: "", stderr: expect.stringContaining(message), status });
});

test("a terminal that is closed ends a call as SIGTERM would, with 129", async () => {
  // The shell outlives the terminal to note the status, and passes the hang-up on as an interactive one does.
  const line = "trap 'kill -HUP $!' HUP; callfn m.ts polite & wait $!; wait $!; echo $? > hung-up";
  write({ "hung-up": "", "terminal.sh": line });
  const { child, seen } = start("script", ["-qec", "exec bash terminal.sh", "/dev/null"]);
  await until(() => seen.stdout.includes("started"));
  child.kill("SIGKILL");
  await until(() => read("hung-up") !== "");
  expect(read("hung-up")).toBe("129\n");
});

describe("--retry and --repeat", () => {
  test("each failure is noted, and each attempt gets fresh arguments", async () => {
    const { stdout, stderr, status } = await sh("callfn --retry 2 m.ts flaky a 2 '[]'");
    expect([stdout, status]).toEqual(["3 1\n", 0]);
    expect(stderr).toMatch(/^retry 1 of 2 .*attempt 1 failed\nretry 2 of 2 .*attempt 2 failed\n$/);
  });

  test("the last failure is the run's", async () => {
    expect(await sh("callfn --retry 1 m.ts flaky b 5")).toMatchObject({
      stderr: expect.stringContaining("error: attempt 2 failed"),
      status: 1,
    });
  });

  test("attempts never overlap", async () => {
    expect((await sh("callfn --retry 1 --timeout 1s m.ts slowThenQuick c")).status).toBe(0);
    expect(read("c")).toBe("()()");
  });

  test("--time reports the spread of repeated calls", async () => {
    expect(await sh("callfn --repeat 3 --time m.ts flaky d 0")).toEqual({
      ...printed("1 1", "2 1", "3 1"),
      stderr: expect.stringMatching(/^time: load \S+, 3 calls: min \S+, median \S+, max \S+\n$/),
    });
  });
});
