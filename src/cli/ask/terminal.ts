import { openSync } from "node:fs";
import { ReadStream, WriteStream } from "node:tty";
import { isCancel } from "@clack/prompts";
import { Interrupted, UsageError } from "../../model/errors.ts";
import { isTerminal, screen, terminalStream } from "../../output/streams/streams.ts";
import { wrap } from "../help/layout.ts";

/** What a question of the prompt library's is given. */
export interface Streams {
  input: ReadStream;
  output: WriteStream;
  signal: AbortSignal;
}

/** Some CI systems give a job a terminal that nobody is at. */
const CI_PATIENCE_MS = 10_000;

const FRAME_WIDTH = 4;

const [KEYBOARD, SCREEN] =
  process.platform === "win32" ? ["\\\\.\\CONIN$", "\\\\.\\CONOUT$"] : ["/dev/tty", "/dev/tty"];

export function hasTerminal(): boolean {
  const streams = open();
  streams?.close();
  return streams !== undefined;
}

/** The terminal itself, since stdin may carry rows and stdout the result. */
function open() {
  try {
    const input = new ReadStream(openSync(KEYBOARD, "r+"));
    const own = isTerminal(2) ? undefined : new WriteStream(openSync(SCREEN, "w"));
    const close = () => [input, own].map((stream) => stream?.destroy());
    return { input, output: own ?? terminalStream(2), close };
  } catch {
    return undefined;
  }
}

/** The library breaks lines anywhere, or leaves that to the terminal. `margin` starts each line but the first. */
export const fitted = (text: string, { output }: Streams, margin = ""): string =>
  wrap(text, (output.columns || 80) - FRAME_WIDTH).replaceAll("\n", `\n${margin}`);

/** Puts one question. Ctrl-C is an interrupt, and with nobody there to answer it fails with `unanswered`. */
export async function question<Answer>(
  ask: (streams: Streams) => Promise<Answer | symbol>,
  unanswered: string,
): Promise<Answer> {
  const streams = open();
  if (!streams) throw new UsageError(unanswered);
  const { input, output, close } = streams;
  const nobody = new AbortController();
  const isCi = !/^(|0|false)$/i.test(process.env.CI ?? "");
  const timer = isCi ? setTimeout(() => nobody.abort(), CI_PATIENCE_MS) : undefined;
  input.on("keypress", (_text, key) => (key?.ctrl && key.name === "d" ? nobody.abort() : clearTimeout(timer)));
  input.on("end", () => nobody.abort()).on("error", () => nobody.abort());
  screen.hasQuestion = true;
  try {
    const answer = await ask({ input, output, signal: nobody.signal });
    if (isCancel(answer)) throw nobody.signal.aborted ? new UsageError(unanswered) : new Interrupted("SIGINT");
    return answer as Answer;
  } finally {
    screen.hasQuestion = false;
    clearTimeout(timer);
    close();
  }
}
