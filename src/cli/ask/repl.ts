import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type REPLEval, type REPLServer, Recoverable, start } from "node:repl";
import { PassThrough, Writable } from "node:stream";
import { cacheFolder } from "../../cache/store.ts";
import { RunError } from "../../model/errors.ts";
import { describeFailure } from "../../output/errors/failures.ts";
import { warn } from "../../output/errors/warnings.ts";
import { isTerminal, writeErr, writeOut } from "../../output/streams/streams.ts";
import type { Lifetime } from "../../process/lifetime.ts";
import { nextTurn } from "../../process/turns.ts";

/** Runs Node's REPL with these values by name, until it is left or its input ends. */
export async function runRepl(values: Record<string, unknown>, lifetime: Lifetime): Promise<void> {
  // In the application's own realm, where a Date or a list typed here is one that its code recognises.
  const taken = Object.keys(values).filter((name) => name in globalThis);
  for (const name of taken) warn(`${name} is a global already, so yours is callfn.${name}`);
  function define(): void {
    for (const [name, value] of Object.entries({ ...values, callfn: values }))
      if (!taken.includes(name)) Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
  }
  await (isTerminal(0) ? interactive(define, lifetime) : piped(define));
}

async function interactive(define: () => void, lifetime: Lifetime): Promise<void> {
  // Node's REPL catches only some errors, and not the same ones in each version.
  lifetime.onReplError = (error) => {
    writeErr(`Uncaught ${describeFailure(error)}\n`);
    server.displayPrompt(true);
  };
  const server = start({ prompt: "callfn> ", useGlobal: true, breakEvalOnSigint: true, preview: false });
  define();
  const ended = new Promise((resolve) => server.on("exit", resolve));
  server.setupHistory(process.env.NODE_REPL_HISTORY ?? historyFile(), () => {});
  await ended;
  lifetime.onReplError = undefined;
}

/** With an empty name, Node keeps history for the session only. */
function historyFile(folder = cacheFolder()): string {
  try {
    mkdirSync(folder as string, { recursive: true, mode: 0o700 });
    return join(folder as string, "repl-history");
  } catch {
    return "";
  }
}

/** Node's REPL would start each line at once, and leave at the last without waiting for it. */
async function piped(define: () => void): Promise<void> {
  const input = new PassThrough();
  let hasFailed = false;
  const output = new Writable({
    decodeStrings: false,
    write(text: string, _encoding, done) {
      const isFailure = /^Uncaught\b/.test(text);
      hasFailed ||= isFailure;
      (isFailure ? writeErr : writeOut)(text);
      done();
    },
  });
  const server: REPLServer = start({
    prompt: "",
    input,
    output,
    terminal: false,
    useGlobal: true,
    ignoreUndefined: true,
  });
  define();
  let isOpen = false;
  const evaluate = server.eval;
  const watched: REPLEval = (code, context, file, done) =>
    evaluate.call(server, code, context, file, (...outcome) => {
      isOpen = outcome[0] instanceof Recoverable;
      done(...outcome);
    });
  Object.assign(server, { eval: watched });
  let onReady = () => {};
  let hasLeft = false;
  server.displayPrompt = () => onReady();
  server.on("exit", () => {
    hasLeft = true;
    onReady();
  });
  for await (const line of createInterface({ input: process.stdin })) {
    await new Promise<void>((resolve) => {
      onReady = resolve;
      input.write(`${line}\n`);
    });
    // A rejection that the line left is heard only after a turn.
    await nextTurn();
    if (hasFailed || hasLeft) break;
  }
  process.stdin.destroy();
  if (!hasLeft) server.close();
  if (hasFailed) throw new RunError("a line failed, so those after it were not run");
  if (isOpen) throw new RunError("the input ended in the middle of a statement, which was not run");
}
