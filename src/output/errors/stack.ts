import { readFileSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { memberOf } from "../../model/values.ts";
import { built, wordFor } from "../../project/built.ts";
import { stylesFor } from "../streams/colour.ts";
import { count, inWords, safeLine, shorten } from "../text.ts";

const OWN_FOLDER = dirname(fileURLToPath(import.meta.url));

/** The project's own frames, the first with its line of source. Packages' are only counted, unless there are no others. */
export function describeStack(error: Error): string[] {
  const { dim } = stylesFor(2);
  const frames = framesOf(error);
  const first = frames.find(({ file }) => !packageOf(file));
  const lines: string[] = [];
  let run: string[] = [];
  for (const [index, frame] of frames.entries()) {
    const name = first && packageOf(frame.file);
    if (!name) {
      lines.push(dim(`    at ${safeLine(frame.text)}`), ...(frame === (first ?? frames[0]) ? sourceLine(frame) : []));
      continue;
    }
    run.push(name);
    if (packageOf(frames[index + 1]?.file ?? "")) continue;
    lines.push(dim(`    … ${count(run.length, "frame")} in ${safeLine(inWords([...new Set(run)], "and"))}`));
    run = [];
  }
  return lines;
}

const packageOf = (file: string) => /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file.replaceAll("\\", "/"))?.[1];

/** Node ends "Cannot find module" with the files that led to it, callfn's among them. */
export const withoutOwnFrames = (message: string): string =>
  message
    .split("\n")
    .filter(
      (line) =>
        !line.startsWith(`- ${dirname(OWN_FOLDER)}`) || !/[\\/]((dist|bin|_callfn)[\\/][^\\/]+|callfn\.js)$/.test(line),
    )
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
    const near = wordFor(file);
    const where = `${near.startsWith("..") ? file : near}:${line}:${column}`;
    const owner = name?.replace(/^(Object|Module)\./, "");
    return [{ text: owner && owner !== "<anonymous>" ? `${owner} (${where})` : where, file, line: Number(line) }];
  });
}

function sourceLine({ file, line }: Frame): string[] {
  // A build's file of that name is not the source.
  if (built && !packageOf(file)) return [];
  try {
    const text = readFileSync(file, "utf8").split("\n")[line - 1]?.trim();
    return text ? [`      ${line} | ${safeLine(shorten(text, 160))}`] : [];
  } catch {
    return [];
  }
}
