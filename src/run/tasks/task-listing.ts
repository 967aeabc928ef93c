import { storeFor } from "../../cache/store.ts";
import { describeListing } from "../../cli/help/module-help.ts";
import type { ListedFunction, Module } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import type { Options } from "../../model/options.ts";
import { didYouMean } from "../../output/errors/problems.ts";
import { warn } from "../../output/errors/warnings.ts";
import { writeOut } from "../../output/streams/streams.ts";
import { projectFolder } from "../../project/built.ts";
import { findFile, setupModuleAt } from "../../project/module.ts";
import { readSettings } from "../../project/settings.ts";
import { taskFiles } from "../../project/task-files.ts";
import { stemOf } from "../../project/task-text.ts";
import { askEach, taskModule } from "./task-search.ts";

interface TaskModule {
  module: Module;
  /** Under the names that call them as tasks. `exported` is the name within the module. */
  tasks: (ListedFunction & { exported: string })[];
}

/** The project's tasks by module. A module that can't be read is left out, with a warning. */
export async function listTasks(options: Options, detail: "names" | "types" = "names"): Promise<TaskModule[]> {
  const settings = readSettings(projectFolder(), options);
  const store = storeFor(options);
  const setup = options.setup === undefined ? settings.setup : findFile(options.setup, "");
  const files = taskFiles({ ...settings, setup }, store).value;
  const modules = files.map((file) => taskModule(file, options));
  const reach = { private: options.private };
  const listings = askEach(
    modules,
    store,
    (catalog) => catalog.ask("listAll", detail, reach).value,
    setupModuleAt(setup, options),
  );
  for (const warning of settings.warnings) warn(warning);
  return listings.flatMap(({ module, answer }) => {
    if (typeof answer === "string" || answer instanceof Error) {
      warn(`left out ${module.word}: ${typeof answer === "string" ? answer : answer.message}`);
      return [];
    }
    const functions = answer.functions.filter(({ isBareClass }) => !isBareClass);
    const stem = stemOf(module.path);
    const tasks = functions.map((one) => ({
      ...one,
      exported: one.name,
      ...(one.name === "default" && { name: stem, aliases: one.aliases.filter((alias) => alias !== stem) }),
    }));
    return tasks.length > 0 ? [{ module, tasks }] : [];
  });
}

export const namesOfTasks = (modules: TaskModule[]): string[] =>
  modules.flatMap(({ tasks }) => tasks.flatMap(({ name, aliases }) => [name, ...aliases]));

export function noTasks(options: Options): UsageError {
  const { tasks } = readSettings(projectFolder(), options);
  return new UsageError(
    tasks.length === 0
      ? 'there are no tasks here. Name a module, or give the project tasks in its package.json: "callfn": { "tasks": ["scripts/*.ts"] }'
      : `there are no tasks here: no module matches ${tasks.join(" or ")} and exports a function. "callfn.tasks" in package.json takes globs of files, such as "scripts/*.ts"`,
  );
}

/** `callfn --list` */
export async function printTasks(options: Options): Promise<void> {
  const modules = await listTasks(options, options.json ? "types" : "names");
  if (modules.length === 0) throw noTasks(options);
  const listings = modules.map(({ module, tasks }) => ({
    module,
    listing: { functions: tasks, values: [], incomplete: false },
  }));
  if (!options.json)
    return writeOut(listings.map(({ module, listing }) => describeListing(module, listing, 1, "Tasks")).join("\n"));
  const { listingAsJson } = await import("../../cli/help/schema.ts");
  for (const { module, listing } of listings)
    writeOut(`${JSON.stringify({ module: module.word, ...listingAsJson(listing) })}\n`);
}

/** For a word that is no module either. Undefined if the project has no tasks. */
export async function unknownTask(word: string, options: Options): Promise<UsageError | undefined> {
  const names = [...new Set(namesOfTasks(await listTasks(options)))];
  const help =
    didYouMean(word, names) ||
    (names.length <= 8 ? `. The tasks are ${names.join(", ")}` : ". See the tasks with callfn --list");
  return names.length === 0 ? undefined : new UsageError(`there is no task, file or package "${word}"${help}`);
}
