import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { IS_BUILT, OWN_FOLDER } from "../model/version.ts";
import { pathFrom } from "./files.ts";

/* What callfn knows when it runs from the folder that `--build` wrote. There a module keeps its source's path. */

/** Paths are from the build's folder, with forward slashes. */
export interface Manifest {
  /** The modules that can be called. `names` are the first parts of the tasks' names. */
  modules: Record<string, { names: string[]; switched?: Record<string, string> }>;
  /** The compiled file of each source. A module's `switched` has those that it runs in the other format. */
  files: Record<string, string>;
  /** The modules that were reached through a symbolic link, by that. */
  links: Record<string, string>;
  /** The modules that the settings' `tasks` match. With none, every module's functions are tasks. */
  tasks: string[];
  setup?: { path: string; words: SetupWords };
  /** The modes that had `.env` files. */
  modes: string[];
  commit?: string;
  /** Where the project's root is only a folder within a package: that package's name, and the root's path in it. */
  within?: { name: string; path: string };
  /** The tsconfig's `paths`, for imports that code works out. */
  aliases: Record<string, string[]>;
  /** For each workspace package that has packages of its own, the names that lead to where it is installed. */
  workspaces: Record<string, string[]>;
  /** Whether Node alone may fail on some `import`. */
  needsImportHooks: boolean;
}

/** What the text of a setup file tells of which calls need it. */
export type SetupWords = string[] | "always";

export type Built = Manifest & { root: string };

export const built: Built | undefined = IS_BUILT
  ? {
      ...JSON.parse(readFileSync(join(import.meta.dirname, "build.json"), "utf8")),
      root: dirname(import.meta.dirname),
    }
  : undefined;

/** Where tasks and their settings are looked for. A build's are its own, wherever it is run from. */
export const projectFolder = (): string => built?.root ?? process.cwd();

/** A file as a command would name it. */
export const wordFor = (file: string): string => pathFrom(projectFolder(), file);

export const isBuiltSource = (path: string): boolean =>
  built !== undefined && Object.hasOwn(built.files, wordFor(path));

/** Where a module's types are, from the build's folder. */
export const typesFile = (source: string): string => `${OWN_FOLDER}/types/${source}.json`;
export const SETUP_TYPES = `${OWN_FOLDER}/setup.json`;
