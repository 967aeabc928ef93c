import { readFileSync } from "node:fs";
import { dirname, isAbsolute, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { LateError, LoadError, RunError, TeardownError, ThreadError, UsageError } from "../../model/errors.ts";
import { isPlainObject, memberOf } from "../../model/values.ts";
import { isError } from "../results/to-json.ts";
import { stylesFor } from "../streams/colour.ts";
import { safe, safeLine, shorten } from "../text.ts";
import { describeFields, describeObject } from "./error-fields.ts";
import { describeProblem } from "./problems.ts";

const OWN_FOLDER = dirname(fileURLToPath(import.meta.url));
const SENT_AS_TEXT =
  "A function was most likely sent elsewhere as text, as by page.evaluate. Compiling wraps the named functions within it in __name(), which is missing there. Define it on the other side first: globalThis.__name = (fn) => fn";
const LONGEST_CHAIN = 10;

/** The name and message of anything that was thrown, as a batch's JSON row gives them. */
export function summarise(error: unknown): { name: string; message: string } {
  if (error instanceof UsageError) return { name: error.name, message: error.problems.map(describeProblem).join("; ") };
  if (error instanceof LoadError && "cause" in error) {
    return { name: error.name, message: `${error.message}: ${summarise(error.cause).message}` };
  }
  if (isError(error)) return { name: String(error.name), message: String(error.message) };
  return { name: "Error", message: typeof error === "string" ? error : inspect(error, { breakLength: Infinity }) };
}

/** A failure for people: its message, the line that threw, the script's own frames, and the same for each cause. */
export function describeFailure(error: unknown, above: unknown[] = []): string {
  if (error instanceof ThreadError) return error.report;
  if (error instanceof LoadError || error instanceof LateError || error instanceof TeardownError) {
    const hint = error instanceof LoadError && error.hint ? `\n${safe(error.hint)}` : "";
    return safe(error.message) + ("cause" in error ? `: ${describeFailure(error.cause)}` : "") + hint;
  }
  if (isPlainObject(error)) return describeObject(error);
  if (error instanceof RunError || error instanceof UsageError || !isError(error))
    return safe(summarise(error).message);
  if (above.includes(error) || above.length >= LONGEST_CHAIN) return "…";

  const { dim } = stylesFor(2);
  const frames = framesOf(error);
  const causes = [
    ...(error.cause === undefined ? [] : [error.cause]),
    ...(error instanceof AggregateError ? error.errors.slice(0, 5) : []),
  ];
  return [
    safe(
      `${error.name === "Error" && error.message ? "" : `${error.name}: `}${withoutOwnFrames(String(error.message))}`,
    ),
    ...describeFields(error),
    ...frames.flatMap((frame, index) => [
      dim(`    at ${safeLine(frame.text)}`),
      ...(index === 0 ? sourceLine(frame) : []),
    ]),
    ...causes.map((cause) => `caused by: ${describeFailure(cause, [...above, error])}`),
    ...(above.length === 0 && /\b__name is not defined/.test(String(error.message)) ? [SENT_AS_TEXT] : []),
  ].join("\n");
}

/** Node ends "Cannot find module" with the files that led to it, callfn's among them. */
const withoutOwnFrames = (message: string) =>
  message
    .split("\n")
    .filter((line) => !line.startsWith(`- ${dirname(OWN_FOLDER)}`) || !/[\\/](dist|bin)[\\/][^\\/]+$/.test(line))
    .join("\n");

interface Frame {
  text: string;
  file: string;
  line: number;
}

function framesOf(error: Error): Frame[] {
  const stack = memberOf(error, "stack");
  if (typeof stack !== "string") return [];
  const afterMessage = stack.slice(Math.max(0, stack.indexOf(error.message)) + String(error.message).length);
  return afterMessage.split("\n").flatMap((text) => {
    const [, name, place = "", line, column] = /^\s+at (?:async )?(?:(.*?) \()?(.+?):(\d+):(\d+)\)?$/.exec(text) ?? [];
    const file = place.startsWith("file:") && URL.canParse(place) ? fileURLToPath(place) : place;
    if (
      !isAbsolute(file) ||
      dirname(file) === OWN_FOLDER ||
      /[\\/]node_modules[\\/](tsx|esbuild)[\\/]|[\\/]bin[\\/]callfn\.js$/.test(file)
    )
      return [];
    const near = relative("", file);
    const where = `${near.startsWith("..") ? file : near}:${line}:${column}`;
    const owner = name?.replace(/^(Object|Module)\./, "");
    return [{ text: owner && owner !== "<anonymous>" ? `${owner} (${where})` : where, file, line: Number(line) }];
  });
}

function sourceLine({ file, line }: Frame): string[] {
  try {
    const text = readFileSync(file, "utf8").split("\n")[line - 1]?.trim();
    return text ? [`      ${line} | ${safeLine(shorten(text, 160))}`] : [];
  } catch {
    return [];
  }
}
