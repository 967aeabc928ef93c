import { whereIs } from "../bind/given.ts";
import { BadJson, JsonScanner, parseJson } from "../bind/json.ts";
import { badFile } from "./file.ts";
import { atLine, checkRowSize, type Entry, type FileOrigin, type Parser } from "./parser.ts";

export function jsonRow(text: string, file: FileOrigin, line: number): Entry {
  const origin = atLine(file, line);
  const value = parseJson(text);
  if (!(value instanceof BadJson)) return { kind: "value", value, origin };
  const advice = text.trim() === "[" ? ". If the file is one JSON list, add --input-format json" : "";
  return {
    kind: "bad",
    origin,
    problem: { kind: "other", message: `invalid JSON: ${value.reason}${advice}`, where: whereIs(origin) },
  };
}

/** Gives the elements of one JSON list as they arrive, so that the list need never be in memory whole. */
export function jsonListParser(origin: FileOrigin): Parser {
  const scanner = new JsonScanner();
  let state: "before" | "within" | "after" = "before";
  let line = 1;
  /** The element so far, and the line of its first character; none until it has one. */
  let element = "";
  let elementLine: number | undefined;

  return {
    push(text) {
      const entries: Entry[] = [];
      let start = 0;
      for (let index = 0; index < text.length; index++) {
        const character = text[index] as string;
        if (character === "\n") line++;
        const { depth } = scanner;
        if (!scanner.step(character) || character <= " ") continue;
        if (state !== "within") {
          if (state === "after")
            throw badFile(
              origin.file,
              line,
              "there is more after the JSON list. For one value a line, use --input-format jsonl",
            );
          if (character !== "[")
            throw badFile(
              origin.file,
              line,
              "it must hold one JSON list. For one value a line, use --input-format jsonl",
            );
          state = "within";
          start = index + 1;
        } else if (depth === 1 && (character === "," || character === "]" || character === "}")) {
          if (character === "}" || (character === "," && elementLine === undefined))
            throw badFile(origin.file, line, `invalid JSON: unexpected "${character}"`);
          if (elementLine !== undefined) {
            element += text.slice(start, index);
            checkRowSize(element, origin.file, elementLine);
            entries.push(jsonRow(element.trimStart(), origin, elementLine));
          }
          [element, elementLine, start] = ["", undefined, index + 1];
          if (character === "]") state = "after";
        } else elementLine ??= line;
      }
      if (state === "within") element += text.slice(start);
      checkRowSize(element, origin.file, elementLine ?? line, true);
      return entries;
    },
    end() {
      if (state === "within")
        throw badFile(origin.file, line, "invalid JSON: the list is never closed, so the file may be cut short");
      return [];
    },
  };
}
