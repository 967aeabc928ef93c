import type { LoadPlan, Module } from "../../model/catalog.ts";
import { nodeHas } from "../../model/node.ts";

/**
 * Says which files load as ESM. One that is both required and imported runs twice, if it is ESM or Node has a hooks
 * thread. The setup file would then open the other copy's connection, so it is `switched` to the module's format.
 */
export function formatsOf(setup: Module | undefined, { asModules: forced, sharedFormats }: LoadPlan) {
  const runsTwice = sharedFormats.some((format) => format === "module" || !nodeHas("inThreadHooks"));
  const switched = runsTwice ? setup : undefined;
  const asModules = switched?.format === "commonjs" ? [...forced, switched.path] : forced;
  const isModule = ({ format, path }: Module) =>
    asModules.includes(path) || (format === "module" && path !== switched?.path);
  return { switched, asModules, isModule };
}
