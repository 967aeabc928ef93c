import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/shell.js";

/** A folder may import only from those before it. */
const LAYERS = [
  "model",
  "cache",
  "project",
  "bind",
  "output",
  "reflect",
  "input",
  "process",
  "load",
  "call",
  "record",
  "cli",
  "build",
  "run",
  "main.ts",
  "start.ts",
];
const SOLE_IMPORTERS = { typescript: "reflect", tsx: "load", commander: "cli", chalk: "output" };

const source = join(ROOT, "src");
const files = readdirSync(source, { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => ({ name, layer: name.split(sep)[0], text: readFileSync(join(source, name), "utf8") }));
const imports = files.flatMap((file) =>
  [...file.text.matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, specifier]) => ({ ...file, specifier })),
);

test("imports point one way", () => {
  const layerOf = ({ name, specifier }) => relative(source, join(source, dirname(name), specifier)).split(sep)[0];
  const own = imports.filter(({ specifier }) => specifier.endsWith(".ts"));
  const backwards = own.filter(
    (one) => !LAYERS.includes(one.layer) || LAYERS.indexOf(layerOf(one)) > LAYERS.indexOf(one.layer),
  );
  expect(own.length).toBeGreaterThan(100);
  expect(backwards.map(({ name, specifier }) => `${name} imports ${specifier}`)).toEqual([]);
});

test.each(Object.entries(SOLE_IMPORTERS))("only one folder imports %s: %s", (library, layer) => {
  const importers = imports.filter(({ specifier }) => specifier.split("/")[0] === library);
  expect([...new Set(importers.map((one) => one.layer))]).toEqual([layer]);
});

test("nothing is exported and then never used", () => {
  const words = files.flatMap(({ text }) => text.match(/\w+/g));
  const exported = files.flatMap(({ text }) =>
    [...text.matchAll(/^export (?:async )?\w+\*? (\w+)/gm)].map(([, name]) => name),
  );
  expect(exported.filter((name) => words.indexOf(name) === words.lastIndexOf(name))).toEqual([]);
});

test("the lock file names no registry", () => {
  expect(readFileSync(join(ROOT, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});
