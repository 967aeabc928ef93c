type SingleKind = "file" | "text" | "mode" | "name" | "count" | "positive" | "duration" | "rate" | "shard";
type RepeatedKind = "files" | "names" | "columns";

/** One of callfn's own options. This table drives parsing, help and completion. */
export interface OptionSpec {
  long: string;
  short?: string;
  /** What it takes, if anything. */
  value?: { name: string; kind: SingleKind | RepeatedKind | string[] };
  help: string;
}

const file = (name = "file") => ({ name, kind: "file" }) as const;
const positive = { name: "n", kind: "positive" } as const;

/** By task, with the common options first. */
export const OPTION_GROUPS: Record<string, OptionSpec[]> = {
  "Everyday:": [
    { long: "--list", short: "-l", help: "list the project's tasks, or what a module can call" },
    { long: "--check", help: "print the call with its converted arguments, and load nothing" },
    { long: "--json", help: "print one line of JSON for each result" },
    { long: "--env", value: { name: "mode", kind: "mode" }, help: "read the project's .env files for this mode" },
    { long: "--timeout", value: { name: "time", kind: "duration" }, help: "limit each call: 500ms, 30s, 5m, 1h" },
    { long: "--yes", help: "call a function marked @confirm, or delete a queue, without asking" },
    { long: "--help", short: "-h", help: "show help for callfn, a module or a function" },
    { long: "--version", short: "-V", help: "show callfn's version" },
  ],
  "Giving arguments:": [
    { long: "--stdin", short: "-i", help: "give stdin to the first parameter" },
    { long: "--args", value: file(), help: "read the arguments as a JSON list or object; - is stdin" },
    { long: "--partial", help: "let required fields be left out, at any depth" },
    { long: "--ask", help: "ask on the terminal for the function and the arguments that are missing" },
  ],
  "Calling for many rows:": [
    { long: "--batch", value: file(), help: "call once for each row; - is stdin" },
    { long: "--each", value: { name: "export", kind: "name" }, help: "call once for each item that this export gives" },
    { long: "--journal", value: file(), help: "record each success and skip those; also env://DATABASE_URL" },
    {
      long: "--key",
      value: { name: "field", kind: "names" },
      help: "know a row by this field, in the journal and shards (repeatable)",
    },
    { long: "--limit", value: positive, help: "stop after n rows that aren't done yet" },
    { long: "--chunk", value: positive, help: "give up to n rows to each call, as a list" },
    { long: "--keep-going", short: "-k", help: "go on after a failed row" },
    { long: "--max-failures", value: positive, help: "go on after failures, and stop at the nth" },
    { long: "--concurrency", short: "-c", value: positive, help: "overlap up to n async calls" },
    { long: "--rate", value: { name: "n/s", kind: "rate" }, help: "start at most so many attempts: 10/s, 30/m, 100/h" },
    { long: "--threads", value: positive, help: "spread calls over n worker threads" },
  ],
  "Sharing rows between machines:": [
    {
      long: "--queue",
      value: { name: "name", kind: "name" },
      help: "share the rows with other machines, at CALLFN_QUEUE_URL",
    },
    { long: "--shard", value: { name: "i/n", kind: "shard" }, help: "take every nth call, starting at the ith" },
  ],
  "Looking after runs:": [
    { long: "--status", help: "show the runs and the failed rows of a --journal or a --queue" },
    { long: "--delete-queue", value: { name: "name", kind: "name" }, help: "delete all that a queue stores" },
  ],
  "Reading files:": [
    {
      long: "--input-format",
      value: { name: "format", kind: ["jsonl", "json", "csv", "tsv", "copy", "xlsx", "lines"] },
      help: "read input as jsonl, json, csv, tsv, copy, xlsx or lines",
    },
    {
      long: "--column",
      value: { name: "name=header", kind: "columns" },
      help: "take a parameter from this column (repeatable)",
    },
    { long: "--sheet", value: { name: "name", kind: "text" }, help: "read this sheet of a workbook, not the first" },
    { long: "--null", value: { name: "text", kind: "text" }, help: "read an unquoted cell with this text as null" },
    { long: "--encoding", value: { name: "name", kind: "text" }, help: "read text in this code page: windows-1251" },
  ],
  "In scripts and CI:": [
    { long: "--retry", value: { name: "n", kind: "count" }, help: "try up to n more times after a failure" },
    { long: "--exit-status", short: "-e", help: "exit 1 for false, null, undefined or {ok: false}" },
    { long: "--format", value: { name: "format", kind: ["table", "csv"] }, help: "print records as a table or as csv" },
    { long: "--exit", help: "quit after the result, without waiting for pending work" },
    { long: "--repeat", value: positive, help: "call n times" },
    { long: "--time", help: "report load and call time on stderr" },
  ],
  "Loading your application:": [
    { long: "--setup", value: file(), help: "use this setup file, not callfn.setup.ts" },
    { long: "--dotenv", value: { name: "file", kind: "files" }, help: "read environment variables (repeatable)" },
    { long: "--import", value: { name: "module", kind: "files" }, help: "load this first (repeatable)" },
    { long: "--tsconfig", value: file(), help: "use this tsconfig, not the nearest above the module" },
    { long: "--no-config", help: "ignore the settings in package.json, and the setup file" },
    { long: "--vite", help: "load through the project's Vite, whatever the module imports" },
    { long: "--no-vite", help: "never load through Vite" },
    { long: "--private", help: "reach private and protected members" },
    { long: "--allow-main", help: "load a module that calls its own main()" },
    { long: "--no-cache", help: "neither read nor write the cache" },
  ],
  "Shipping to production:": [
    { long: "--build", value: file("folder"), help: "write the tasks, or a module, as a folder that needs only Node" },
    { long: "--standalone", help: "with --build, also copy the packages' files that are needed" },
  ],
  "At the terminal:": [
    { long: "--repl", help: "open a REPL with the module's exports and the setup file's providers" },
    {
      long: "--completion",
      value: { name: "shell", kind: ["bash", "zsh", "fish"] },
      help: "print a completion script for bash, zsh or fish",
    },
  ],
};

export const OPTIONS = Object.values(OPTION_GROUPS).flat();

/** The option that a word is, or that ends a cluster such as `-kc`. */
export function optionFor(word: string): OptionSpec | undefined {
  if (word.startsWith("--")) return OPTIONS.find(({ long }) => long === word.split("=", 1)[0]);
  const cluster = [...word.slice(1)].map((letter) => OPTIONS.find(({ short }) => short === `-${letter}`));
  return cluster.slice(0, -1).every((option) => option && !option.value) ? cluster.at(-1) : undefined;
}

export const takesNextWord = (word: string): boolean => optionFor(word)?.value !== undefined && !word.includes("=");
