import { relative, resolve } from "node:path";
import { statOf } from "../../cache/stamps.ts";
import { shapesOfTarget, type Target } from "../../model/catalog.ts";
import type { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import type { Problem } from "../../model/problem.ts";
import { type Shape, shapesWithin, withoutNull, wordsCanMake } from "../../model/shape.ts";
import { plainExports } from "../../project/setup-text.ts";

/** The lines to write, for problems with a parameter that words can't make and nothing supplies. */
export function setupAdvice({ problems, subject }: UsageError, { setup, root = "." }: Options): Problem[] {
  const wanted = new Map<string, string | undefined>();
  let needsClass = false;
  let hasInterface = false;
  let hasRecord = false;
  for (const problem of problems) {
    if (!("expected" in problem) || wordsCanMake(problem.expected)) continue;
    needsClass ||= problem.at.startsWith("--new.");
    hasInterface ||= isInterface(withoutNull(problem.expected));
    hasRecord ||= isRecord(withoutNull(problem.expected));
    const name = (problem.at.match(/[\p{L}\p{N}_$-]+/gu)?.at(-1) ?? "").replace(/^-+/, "");
    const camelCased = name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    for (const [key, type] of exportsFor(camelCased, problem.expected)) wanted.set(key, type);
  }
  if (wanted.size === 0) return [];

  const file = relative("", setup ?? resolve(root, "callfn.setup.ts"));
  const exported = setup && statOf(setup)?.isFile() ? plainExports(setup) : [];
  // Otherwise the fault is in the flag that overrides it.
  const misfits = exported
    .filter((name) => wanted.has(name) && subject && !suppliedTo(subject.target).has(name))
    .map((name): Problem => {
      const message = `${file} exports ${name}, but what it gives doesn't fit ${wanted.get(name) ?? "the parameter"}. Declare it with that type, and your editor will show what differs`;
      return { kind: "other", message };
    });
  for (const name of exported) wanted.delete(name);
  if (wanted.size === 0) return misfits;

  const lines = [...wanted]
    .slice(0, 4)
    .map(([name, type]) => `    export const ${name} = async ()${type ? `: Promise<${type}>` : ""} => { … };`);
  const advice = [
    `words can't make ${wanted.size === 1 ? "that value" : "those values"}. Let ${file} supply ${wanted.size === 1 ? "it" : "them"}:`,
    lines.join("\n"),
    ...(needsClass
      ? ["Or let a container make the whole instance:", "    export const construct = (Class) => container.get(Class);"]
      : []),
    hasRecord
      ? "A record, which has an id, never comes from construct. You can also name an export, as in ./file.ts#name, or take each record of a list with --each."
      : "To close a connection afterwards, write an async function* that yields the value.",
    ...(hasInterface
      ? ["If the function only reads a few fields, put --partial before the module and give those."]
      : []),
  ];
  return [...misfits, { kind: "other", message: advice.join("\n\n") }];
}

function suppliedTo(target: Target): Set<string> {
  const shapes = [...shapesWithin(shapesOfTarget(target))];
  return new Set(shapes.flatMap((shape) => (shape.kind === "supplied" ? shape.providers : [])));
}

const isRecord = (shape: Shape) =>
  shape.kind === "object"
    ? shape.makes !== undefined && shape.fields.some(({ name }) => name === "id")
    : shape.kind === "export" && shape.isRecord === true;

const isInterface = (shape: Shape) => shape.kind === "export" && shape.isInterface === true;

/** A destructured parameter has no name of its own to export, so its fields stand for it. */
function exportsFor(name: string, expected: Shape): [name: string, type: string | undefined][] {
  const shape = withoutNull(expected);
  if (shape.kind === "export") return [[name, shape.typeName]];
  if (shape.kind !== "object") return [];
  if (name !== "options") return [[name, shape.name]];
  return shape.fields.flatMap((field) => (wordsCanMake(field.shape) ? [] : exportsFor(field.name, field.shape)));
}
