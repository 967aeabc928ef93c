import { closeSync, fstatSync, openSync, readlinkSync } from "node:fs";
import type { Readable } from "node:stream";
import { RunError } from "../model/errors.ts";
import { isTerminal } from "../output/streams/streams.ts";

/** On Linux, opening this opens what stdin is anew. */
const STDIN_PATH = "/proc/self/fd/0";

/** What copies stdin to stdout. A bare container has no `cat`. */
const RELAYS = [["cat"], [process.execPath, "-e", "process.stdin.pipe(process.stdout)"]];

/**
 * Moves stdin to a descriptor that no child inherits, and leaves /dev/null in its place, so that neither a child nor
 * the script can swallow rows. Gives what opens the stream. Call it before other threads open files: one might get 0.
 */
export function takeStdin(): () => Readable {
  const hasNothing = fstatSync(0).isCharacterDevice() && !isTerminal(0);
  const open = process.platform === "win32" || hasNothing ? undefined : (reopened() ?? relayed());
  if (!open) return () => process.stdin;
  closeSync(0);
  // It gets the lowest free number.
  openSync("/dev/null", "r");
  return open;
}

/** A socket can't be opened anew, a file would lose its position, and a named pipe would miss that its writer has left. */
function reopened(): (() => Readable) | undefined {
  try {
    if (isTerminal(0)) {
      const fd = openSync("/dev/fd/0", "r");
      return () => new (process.getBuiltinModule("node:tty").ReadStream)(fd);
    }
    if (!readlinkSync(STDIN_PATH).startsWith("pipe:")) return undefined;
    const fd = openSync(STDIN_PATH, "r");
    return () => new (process.getBuiltinModule("node:net").Socket)({ fd, readable: true, writable: false });
  } catch {
    return undefined;
  }
}

/** Node can't copy a descriptor, but it can hand one to a child, which passes on what it reads. */
function relayed(): (() => Readable) | undefined {
  // In the background it would compete for the keyboard.
  if (isTerminal(0)) return undefined;
  const { spawn } = process.getBuiltinModule("node:child_process");
  for (const [command = "", ...args] of RELAYS) {
    // Detached, or Ctrl-C would reach it too.
    const relay = spawn(command, args, {
      stdio: ["inherit", "pipe", "ignore"],
      env: { PATH: "/usr/bin:/bin" },
      detached: true,
    });
    relay.on("error", () => {});
    if (relay.pid === undefined) continue;

    const rows = new (process.getBuiltinModule("node:stream").PassThrough)();
    const holders = [relay, relay.stdout as import("node:net").Socket];
    const failed = () => new RunError("stdin could not be read to its end");
    const stop = () => relay.kill("SIGKILL");
    relay.stdout.pipe(rows, { end: false });
    // The end of a relay that died must not pass for the end of the rows.
    relay.on("close", (status) => (status === 0 ? rows.end() : rows.destroy(failed())));
    rows
      .on("error", () => {})
      .on("close", () => {
        stop();
        relay.stdout.destroy();
      });
    process.on("exit", stop);
    for (const holder of holders) holder.unref();
    return () => {
      for (const holder of holders) holder.ref();
      return rows;
    };
  }
  return undefined;
}
