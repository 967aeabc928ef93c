import { type Built, built } from "../../project/built.ts";
import type { ImportHooks } from "../hooks/tsx.ts";
import { builtImportHooks } from "./hooks.ts";

/* The entry point of a build's import hooks, on the Nodes that run those in a thread of their own. */

const hooks = builtImportHooks(built as Built);

export const resolve: ImportHooks["resolve"] = async (...args) => hooks.resolve(...args);
export const load: ImportHooks["load"] = async (...args) => hooks.load(...args);
