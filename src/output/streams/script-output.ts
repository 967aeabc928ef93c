import { createRequire, syncBuiltinESMExports } from "node:module";
import type { Call } from "../../model/call.ts";
import { keepBlocking } from "../../model/node-internals.ts";
import type { Options } from "../../model/options.ts";
import { isPlainObject } from "../../model/values.ts";
import { writeErr, writeOut } from "./streams.ts";

/* What the user's code writes. While stdout is kept for the result, all of it goes to stderr. */

/** For modules that are patched: an import would give a copy. */
const require = createRequire(import.meta.url);

let current: { call: Call; options: Options } | undefined;
let isForTools = false;

/** From now on, what the script prints is this call's. */
export function printFor(call: Call, options: Options): void {
  if (current?.call.signature !== call.signature) current = { call, options };
}

/**
 * Only a function that returns nothing keeps stdout, and not even that one when a program is reading it. Asked only once
 * something is printed, since to tell what a function returns may take the checker.
 */
function isDiverted(): boolean {
  if (isForTools || !current) return isForTools;
  const { call, options } = current;
  return options.json === true || options.format === "csv" || !call.signature.returnsNothing;
}

/** For tools that run before the user's code: nothing that they print is its output. */
export async function whileDiverted<Result>(run: () => Promise<Result>): Promise<Result> {
  const before = isForTools;
  isForTools = true;
  try {
    return await run();
  } finally {
    isForTools = before;
  }
}

/** `onFailure` hears that the script's own output could not be written, which `console.log` would hide. */
export function captureScriptOutput(onFailure: (error: unknown) => void): void {
  routeStream("stderr", writeErr);
  routeStream("stdout", (data) => {
    try {
      (isDiverted() ? writeErr : writeOut)(data);
    } catch (error) {
      onFailure(error);
    }
  });
  for (const name of ["write", "writeSync", "writev", "writevSync", "writeFileSync", "appendFileSync"] as const) {
    wrap(require("node:fs") as typeof import("node:fs"), name, ([fd, ...rest]) => [
      fd === 1 && isDiverted() ? 2 : fd,
      ...rest,
    ]);
  }
}

/** The stream is made only if the script asks for it: making one takes longer than a call. */
function routeStream(name: "stdout" | "stderr", write: (data: string | Uint8Array) => void): void {
  const original = Object.getOwnPropertyDescriptor(process, name);
  let stream: NodeJS.WriteStream | undefined;
  function open(): NodeJS.WriteStream {
    const opened: NodeJS.WriteStream = original?.get?.call(process) ?? original?.value;
    keepBlocking(opened);
    opened._writev = undefined;
    opened._write = (chunk: string | Uint8Array, encoding, done) => {
      write(typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
      done();
    };
    return opened;
  }
  Object.defineProperty(process, name, { configurable: true, enumerable: true, get: () => (stream ??= open()) });
}

let areChildrenRouted = false;

/** A child that inherits stdout would write past the stream. Apart, because `node:child_process` is slow to load. */
export function routeChildren(): void {
  if (areChildrenRouted) return;
  areChildrenRouted = true;
  const children = require("node:child_process") as typeof import("node:child_process");
  for (const name of ["spawn", "spawnSync", "execSync", "execFileSync", "fork"] as const) {
    wrap(children, name, (args) => {
      const given = args.findLast(isPlainObject);
      const inherits = name === "fork" && !given?.silent;
      const stdio = withoutStdout(given?.stdio ?? (inherits ? "inherit" : undefined), name === "fork");
      return stdio && isDiverted()
        ? [...args.filter((arg) => arg !== given && arg !== undefined), { ...given, stdio }]
        : args;
    });
  }
  syncBuiltinESMExports();
}

function withoutStdout(stdio: unknown, needsChannel: boolean): unknown[] | undefined {
  if (stdio === "inherit") return ["inherit", 2, "inherit", ...(needsChannel ? ["ipc"] : [])];
  if (!Array.isArray(stdio)) return undefined;
  const isStdout = (target: unknown, index: number) =>
    target === 1 || (target === "inherit" && index === 1) || (typeof target === "object" && target === process.stdout);
  return stdio.some(isStdout) ? stdio.map((target, index) => (isStdout(target, index) ? 2 : target)) : undefined;
}

/** Rewrites the arguments of one of Node's functions. Its own properties stay, since `promisify` reads them. */
function wrap<Owner>(owner: Owner, name: keyof Owner, rewrite: (args: unknown[]) => unknown[]): void {
  const original = owner[name] as (...args: unknown[]) => unknown;
  owner[name] = new Proxy(original, {
    apply: (target, self, args) => Reflect.apply(target, self, rewrite(args)),
  }) as Owner[keyof Owner];
}
