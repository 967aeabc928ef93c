import { type Command, type CommandLine, parseOptionsOf, splitCommand } from "../../cli/parse/command.ts";
import { wordFor } from "../../project/built.ts";
import { findTask, mayBeTask } from "../tasks/tasks.ts";

/** What a command line names: a task, after which every word is the task's, or a module and a function. */
export async function readCommand(argv: string[]): Promise<Command> {
  const start = splitCommand(argv, 1);
  const word = start.module;
  if (word !== undefined && mayBeTask(word)) {
    const options = await parseOptionsOf(start);
    const task = options.repl || options.build ? undefined : await findTask(word, options);
    if (task) return { ...start, module: wordFor(task.file), name: task.name, task: word, options };
  }
  const line: CommandLine = splitCommand(argv);
  return { ...line, options: await parseOptionsOf(line) };
}
