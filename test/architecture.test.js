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

/** Node or the launcher loads these, and calls what they export. */
const ENTRY_POINTS = ["start.ts", "load/hooks/hooks-thread.ts", "load/built/hooks-thread.ts"];
const FOR_TESTS = [
  "cli/help/schema.ts: schemaOf",
  "cli/npm/lost-flags.ts: checkScript",
  "project/glob.ts: naturally",
  "record/postgres/format.ts: TABLES",
  "run/batch/progress.ts: logLine",
  "run/batch/progress.ts: logSchedule",
  "run/batch/progress.ts: progressOf",
  "run/batch/progress.ts: terminalLine",
];

/** Of a module that a file takes whole, as by `import()`, it may use any name that it mentions. */
function namesImportedBy({ name, text }) {
  const listed = text.matchAll(/^import (?:type )?\{([^}]*)\} from "(\.[^"]+)"/gm);
  const whole = text.matchAll(/(?:import\(|\* as \w+ from )"(\.[^"]+)"/g);
  const namesIn = (words, specifier) => words.match(/\w+/g).map((word) => `${join(dirname(name), specifier)}: ${word}`);
  return [
    ...[...listed].flatMap(([, list, specifier]) => namesIn(list, specifier)),
    ...[...whole].flatMap(([, specifier]) => namesIn(text, specifier)),
  ];
}

test("every export is imported by another file of the source", () => {
  const imported = new Set(files.flatMap(namesImportedBy));
  const exported = files
    .filter(({ name }) => !ENTRY_POINTS.includes(name))
    .flatMap(({ name, text }) =>
      [...text.matchAll(/^export (?:async |abstract )?\w+\*? (\w+)/gm)].map(([, word]) => `${name}: ${word}`),
    );
  expect(exported.filter((one) => !imported.has(one)).sort()).toEqual(FOR_TESTS);
});

test("the lock file names no registry", () => {
  expect(readFileSync(join(ROOT, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});
