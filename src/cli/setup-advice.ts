import { relative, resolve } from "node:path";
import type { UsageError } from "../model/errors.ts";
import type { Options } from "../model/options.ts";
import type { Problem } from "../model/problem.ts";
import { type Shape, withoutNull, wordsCanMake } from "../model/shape.ts";

/** The lines to write, for problems with a parameter that words can't make and nothing supplies. */
export function setupAdvice({ problems }: UsageError, { setup, root = "." }: Options): Problem[] {
  const wanted = new Map<string, string>();
  let needsClass = false;
  let hasInterface = false;
  for (const problem of problems) {
    if (!("expected" in problem) || wordsCanMake(problem.expected)) continue;
    needsClass ||= problem.at.startsWith("--new.");
    hasInterface ||= isInterface(withoutNull(problem.expected));
    const name = (problem.at.match(/[\p{L}\p{N}_$-]+/gu)?.at(-1) ?? "").replace(/^-+/, "");
    for (const [key, type] of exportsFor(
      name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()),
      problem.expected,
    ))
      wanted.set(key, type);
  }
  if (wanted.size === 0) return [];

  const file = relative("", setup ?? resolve(root, "callfn.setup.ts"));
  const lines = [...wanted]
    .slice(0, 4)
    .map(([name, type]) => `    export const ${name} = async (): Promise<${type}> => { … };`);
  const advice = [
    `words can't make ${wanted.size === 1 ? "that value" : "those values"}. Let ${file} supply ${wanted.size === 1 ? "it" : "them"}:`,
    lines.join("\n"),
    ...(needsClass
      ? ["Or let a container make the whole instance:", "    export const construct = (Class) => container.get(Class);"]
      : []),
    "To close a connection afterwards, write an async function* that yields the value.",
    ...(hasInterface
      ? ["If the function only reads a few fields, put --partial before the module and give those."]
      : []),
  ];
  return [{ kind: "other", message: advice.join("\n\n") }];
}

const isInterface = (shape: Shape) => shape.kind === "export" && shape.isInterface === true;

/** A destructured parameter has no name of its own to export, so its fields stand for it. */
function exportsFor(name: string, expected: Shape): [name: string, type: string][] {
  const shape = withoutNull(expected);
  if (shape.kind === "export") return [[name, shape.typeName]];
  if (shape.kind !== "object") return [];
  if (name !== "options") return [[name, shape.name ?? "object"]];
  return shape.fields.flatMap((field) => (wordsCanMake(field.shape) ? [] : exportsFor(field.name, field.shape)));
}
