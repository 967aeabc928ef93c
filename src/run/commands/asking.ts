import { askArguments, askFunction, printEqualCommand, requireTerminal } from "../../cli/ask/questions.ts";
import type { Command } from "../../cli/parse/command.ts";
import { moduleOf, type Request } from "../binding.ts";
import type { Context } from "../context.ts";
import { listTasks, noTasks } from "../tasks/task-listing.ts";

/* `--ask` fills in a command in three steps, each once the pipeline knows enough for it. */

export async function withTask(command: Command): Promise<Command> {
  requireTerminal();
  if (command.module !== undefined) return command;
  const modules = await listTasks(command.options);
  const tasks = modules.flatMap(({ module, tasks }) => tasks.map((task) => ({ ...task, where: module.word })));
  if (tasks.length === 0) throw noTasks(command.options);
  const { name, exported, where } = await askFunction("task", tasks);
  const isUnique = tasks.filter((task) => task.name === name).length === 1;
  return { ...command, module: where, name: exported, task: isUnique ? name : undefined };
}

export async function withFunction(command: Command, { catalog, options }: Context): Promise<Command> {
  if (command.name !== undefined) return command;
  const { functions } = catalog.ask("list", 0, "names", { private: options.private }).value;
  const callable = functions.filter(({ isBareClass, name }) => !isBareClass && !name.includes("<key>"));
  return callable.length === 0 ? command : { ...command, name: (await askFunction("function", callable)).name };
}

export async function withArguments(command: Command, request: Request | undefined, context: Context) {
  if (!request) return undefined;
  const { batch, each, args, stdin } = context.options;
  // Rows or a file give what the words don't.
  const asks = (batch ?? each ?? args ?? stdin) === undefined;
  const { words, shown } = await askArguments(moduleOf(context, request), request.target, request.words, asks);
  printEqualCommand(command, [...shown, ...(command.words.length > request.words.length ? ["--json"] : [])]);
  return { ...request, words };
}
