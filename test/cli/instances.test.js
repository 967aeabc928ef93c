import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { printed, project, sharedProject } from "../support/shell.js";

const GZIP = gzipSync("A");
const FILES = {
  "types.ts": `export class Line { sku!: string; count = 1; code?: Code }
    export class Note { #title: string; constructor(fields: { title: string }) { this.#title = fields.title; } shout() { return this.#title + "!"; } }
    export class Code {
      #text: string;
      constructor(text: string) { if (!/^[A-Z]+$/.test(text)) throw new Error("not a code"); this.#text = text; }
      toString() { return this.#text; }
    }`,
  "m.ts": `import { Code, Line, Note } from "./types.ts";
    export const HOME = new Code("NL");
    export const publish = (note: Note) => note.shout();
    export const EU = 27;
    export const code = (code: Code) => code instanceof Code && String(code);
    export const line = (line: Line) => [line instanceof Line, line.count++, line.code instanceof Code].join();
    export async function total(lines: AsyncIterable<Line>) { let n = 0; for await (const one of lines) n += one.count; return n; }
    export function either(value: Code): string;
    export function either(value: string): string;
    export function either(value: unknown) { return typeof value; }
    export const post = async (request: Request) => [request.method, request.headers.get("content-type"), await request.text()].join();
    export const save = async (form: FormData) =>
      (await Promise.all((form.getAll("file") as File[]).map(async (file) => file.name + file.type + (await file.text())))).join();
    export const size = (file: File, blob: Blob) => [file.name, file.size, blob.size].join();
    export const later = (n: number, done: (error: Error | null, n?: number) => void) =>
      void setTimeout(() => (n > 0 ? done(null, n) : done(new Error("too low"))));`,
  "notes.ts": `import { Note } from "./types.ts"; export const welcome = () => new Note({ title: "provided" });`,
  "a.txt": "A",
  "a.gz": GZIP,
  "b.json": "[1.0]",
  "lines.csv": "sku,code\na,AB\nb,\n",
  "bad.csv": "sku,code\na,AB\nb,ab\n",
};
const { sh } = sharedProject("m.ts", FILES);

test.concurrent.each([
  ["callfn m.ts code HOME; callfn m.ts code EU; callfn m.ts code DE", ["NL", "EU", "DE"]],
  ["callfn m.ts either AB; callfn m.ts either HOME", ["string", "object"]],
  ["callfn --repeat 2 m.ts line --sku a", ["true,1,false", "true,1,false"]],
  ["callfn --threads 2 --batch lines.csv m.ts line 2> /dev/null", ["true,1,true", "true,1,false"]],
  ["printf 'title\\n007\\n' | callfn --threads 2 --batch - --input-format csv m.ts publish 2> /dev/null", ["007!"]],
  ["callfn --setup notes.ts m.ts publish", ["provided!"]],
  [
    "for body in 'a=1&b[]=x y' aGk= 'so a=1'; do callfn m.ts post / --body \"$body\"; done",
    [
      "POST,application/x-www-form-urlencoded,a=1&b[]=x y",
      "POST,text/plain;charset=UTF-8,aGk=",
      "POST,text/plain;charset=UTF-8,so a=1",
    ],
  ],
  ["callfn m.ts total --lines:file lines.csv", ["2"]],
  ["callfn m.ts post / --body:file b.json", ["POST,application/json,[1.0]"]],
  ["callfn m.ts save --form.file:file a.txt --form.file:file b.json", ["a.txttext/plainA,b.jsonapplication/json[1.0]"]],
  ["callfn m.ts size --file:file a.gz --blob:file a.gz", [`a.gz,${GZIP.length},${GZIP.length}`]],
  ["callfn m.ts later 3", ["3"]],
])("%s", async (line, expected) => expect(await sh(line)).toEqual(printed(...expected)));

test.concurrent.each([
  ["callfn m.ts code nl", 2, 'Code can\'t be made from "nl": not a code'],
  ["callfn --batch bad.csv m.ts line", 2, "bad.csv, line 3"],
  ["callfn m.ts later 0", 1, "too low"],
])("%s fails", async (line, status, reason) =>
  expect(await sh(line)).toEqual({ stdout: "", stderr: expect.stringContaining(reason), status }),
);

test("a function in CommonJS gets the very class that it imports from ESM", async () => {
  const files = {
    "m.ts": 'import { Point } from "./lib/point";\nexport const is = (point: Point) => point instanceof Point;',
    "lib/package.json": { type: "module" },
    "lib/point.ts": "export class Point { x = 0; }",
  };
  const command = "callfn m.ts is '{x: 1}'";
  expect(await project(files, {}).sh(`${command}; ${command}`)).toEqual(printed("true", "true"));
});
