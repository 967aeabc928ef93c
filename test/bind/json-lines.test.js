import { expect, test } from "vitest";
import { parseJson, parseObjects } from "../../src/bind/json.ts";

const WHOLE = ['{"a":1}', '{"a":{"b":"},{"}} ', "{}", '{"__proto__":1}'];
const OTHER = ['{"a":', '{"a":"', '{"}', '{"a":1', '{"a":[{}', "{}]}", "{},{}", "{}]", "{}}", "{a:1}", "", "1"];
const INEXACT = ['{"a":9007199254740993}', '{"a":1e999}'];

test("lines that are parsed together give what each gives alone, or nothing", () => {
  const lines = [...WHOLE, ...OTHER, ...INEXACT];
  for (const three of lines.flatMap((a) => lines.flatMap((b) => lines.map((c) => [a, b, c])))) {
    const alone = three.every((line) => WHOLE.includes(line)) ? three.map((line) => parseJson(line)) : undefined;
    expect(parseObjects(three), three.join("\n")).toEqual(alone);
  }
});
