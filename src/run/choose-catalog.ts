import type { Store } from "../cache/store.ts";
import type { Command } from "../cli/parse/command.ts";
import type { Module } from "../model/catalog.ts";
import { setupModuleAt } from "../project/module.ts";
import { mayMatter } from "../project/setup-text.ts";
import { type Catalog, openCatalog } from "../reflect/catalog.ts";

/** The catalog of a command's modules. It takes in the setup file unless the one function called has no use for that. */
export function chooseCatalog({ name, options }: Command, modules: Module[], isGlob: boolean, store: Store): Catalog {
  const setup = setupModuleAt(options.setup, options);
  const isOneFunction = name !== undefined && !isGlob && options.each === undefined;
  // Remembered with no stamps: it is never wrong to say yes, and after an edit that spares a second run of the checker.
  const key = ["uses setup", modules[0]?.path, name];
  if (!setup || !isOneFunction || mayMatter(setup.path) || store.get(key)) return openCatalog(modules, store, setup);

  const without = openCatalog(modules, store, undefined);
  let isEnough = false;
  try {
    const { value } = without.ask("lookup", 0, name, { private: options.private });
    isEnough = value.kind === "found" && !mayMatter(setup.path, value.target);
    if (value.kind === "found" && !isEnough) store.set(key, { value: true, stamps: {} });
  } finally {
    if (!isEnough) without.close();
  }
  return isEnough ? without : openCatalog(modules, store, setup);
}
