import { stringify } from "flatted";
import type { Listing, Module, SetupFile } from "../../model/catalog.ts";
import { loosely } from "../../model/names.ts";
import type { Answer, ModuleTypes, StoredMember } from "./module-types.ts";

type MapModule = (module: Module) => Module;

/**
 * A module's types as lines of JSON, so that a call decodes only those it needs: the index, the comparisons, and then
 * each distinct answer. `firstNames` are the loose first segments of the task names to which the module may answer.
 */
export function packTypes(
  { index, comparisons }: ModuleTypes,
  mapModule: MapModule,
): { text: string; firstNames: string[] } {
  const lines = new Map<string, number>();
  function lineOf(value: Answer | Listing | undefined): number | undefined {
    if (!value) return undefined;
    const line = encode(value, mapModule);
    if (!lines.has(line)) lines.set(line, lines.size + 2);
    return lines.get(line);
  }
  const numbered = (values: Record<string, Answer | Listing | undefined>) =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [key, lineOf(value)]));
  const head = JSON.stringify(index, (key, value) =>
    ["answers", "names", "types"].includes(key) ? numbered(value) : value,
  );

  const { members = [] } = index.top;
  const ofDefault = members.find(({ name }) => name === "default")?.members ?? [];
  const namesOf = ({ name, aliases = [] }: StoredMember<Answer>) => [name, ...aliases];
  const names = [...members, ...ofDefault].flatMap(namesOf).map((name) => loosely(name.split(".", 1)[0] as string));
  return { text: [head, JSON.stringify(comparisons), ...lines.keys()].join("\n"), firstNames: [...new Set(names)] };
}

export const packSetup = (file: SetupFile, mapModule: MapModule): string => encode(file, mapModule);

/** A module goes in as text, so that it is whole when the reader meets it. */
const encode = (data: unknown, mapModule: MapModule): string =>
  stringify(data, (key, value) => (key === "module" ? JSON.stringify(mapModule(value)) : value));
