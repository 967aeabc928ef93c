import { hash } from "node:crypto";
import { dirname } from "node:path";
import type { Module } from "../../model/catalog.ts";
import { built } from "../../project/built.ts";
import { ownManifest, packageNameAt } from "../../project/files.ts";
import { type Naming, namingFrom } from "../identity/module-names.ts";

/** A module as the tables have it: its package's name, which may be empty, and its path from that package.json. */
export type Place = [packageName: string, path: string];

export const joined = ([packageName, path]: Place): string => (packageName ? `${packageName}:${path}` : path);

/** No package has a colon in its name. */
export function parted(name: string): Place {
  const colon = name.indexOf(":");
  return colon > 0 ? [name.slice(0, colon), name.slice(colon + 1)] : ["", name];
}

/** Names that are the same in every checkout, wherever it lies. */
export function packageNaming(): Naming {
  const names = new Map<Module, string>();
  function nameOf(module: Module): string {
    const manifest = module.kind === "file" ? ownManifest(module.path, built?.root) : undefined;
    const path = namingFrom(manifest ? dirname(manifest) : process.cwd())(module);
    if (built?.within && manifest && dirname(manifest) === built.root)
      return joined([built.within.name, `${built.within.path}/${path}`]);
    return joined([(manifest && packageNameAt(dirname(manifest))) ?? "", path]);
  }
  return (module) => {
    if (!names.has(module)) names.set(module, nameOf(module));
    return names.get(module) as string;
  };
}

let last = { module: "", name: "", mask: Buffer.alloc(16) };
const bytes = Buffer.alloc(16);

/**
 * The tables hold a digest of the arguments alone, so that a module can be renamed in SQL. This makes that the digest of
 * one function's call, and the same step leads back.
 */
export function scoped(digest: string, module: string, name: string): string {
  if (module !== last.module || name !== last.name)
    last = { module, name, mask: hash("sha256", `${module}\0${name}`, "buffer") };
  bytes.write(digest, "hex");
  for (let at = 0; at < bytes.length; at++) bytes[at] = (bytes[at] as number) ^ (last.mask[at] as number);
  return bytes.toString("hex");
}
