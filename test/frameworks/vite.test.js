import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe } from "vitest";
import { project } from "../support/shell.js";
import { VITE_APP, viteCases } from "../support/vite.js";
import { INSTALLED } from "./support.js";

// `npm test` runs the same cases on the latest Vite.
describe.each(["vite-5", "vite-6"])("%s", (name) => {
  viteCases(() => {
    const made = project(VITE_APP);
    symlinkSync(join(INSTALLED, name), join(made.cwd, "node_modules/vite"));
    return made;
  });
});
