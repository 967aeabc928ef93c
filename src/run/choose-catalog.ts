import type { Store } from "../cache/store.ts";
import type { Command } from "../cli/parse/command.ts";
import type { Module } from "../model/catalog.ts";
import { setupModuleAt } from "../project/module.ts";
import { mayMatter, namesProvider } from "../project/setup-text.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";

/** The catalog of a command's modules. It takes in the setup file unless the one function called has no use for that. */
export function chooseCatalog({ name, options }: Command, modules: Module[], isGlob: boolean, store: Store): Catalog {
  const setup = setupModuleAt(options.setup, options);
  const isOneFunction = name !== undefined && !isGlob && options.each === undefined;
  const open = (hasSetup: boolean) => openCatalog(modules, store, hasSetup ? setup : undefined);
  if (!setup || !isOneFunction || mayMatter(setup.path)) return open(true);

  // Either catalog can tell. To begin with the right one spares a run of the checker, so a stale guess costs only time.
  const key = ["uses setup", modules[0]?.path, name];
  const known = store.get<boolean>(key)?.value;
  const guess = known ?? (name.includes(".") || namesProvider(modules[0] as Module, setup.path));
  const first = open(guess);
  let isUsed: boolean | undefined;
  try {
    const { value } = first.ask("lookup", 0, name, { private: options.private });
    isUsed = value.kind !== "found" || mayMatter(setup.path, value.target);
    if (value.kind === "found" && isUsed !== known) store.set(key, { value: isUsed, stamps: {} });
  } finally {
    if (isUsed !== guess) first.close();
  }
  return isUsed === guess ? first : open(isUsed);
}
