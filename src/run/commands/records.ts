import { refuseRecordOptions } from "../../cli/parse/combinations.ts";
import type { Command } from "../../cli/parse/command.ts";
import { loadEnvironment } from "../../input/environment.ts";
import type { Options } from "../../model/options.ts";
import { warn } from "../../output/errors/warnings.ts";
import { writeErr, writeOut } from "../../output/streams/streams.ts";
import { safe } from "../../output/text.ts";
import { projectFolder } from "../../project/built.ts";
import { adoptSettings, readSettings } from "../../project/settings.ts";
import { readStatus } from "../../record/open-keeper.ts";
import type { Failure } from "../../record/status.ts";

/** `--status` and `--delete-queue`, which act on what is stored, and load none of the user's code. */
export async function runRecordCommand(command: Command): Promise<void> {
  const { options } = command;
  refuseRecordOptions(options, command.task ?? command.module);
  for (const warning of adoptSettings(readSettings(projectFolder(), options), options)) warn(warning);
  await loadEnvironment(options);
  await (options.deleteQueue === undefined ? printStatus(options) : confirmAndDelete(options.deleteQueue, options));
}

async function printStatus(options: Options): Promise<void> {
  const status = await readStatus(options);
  if (options.json) return writeOut(`${safe(JSON.stringify(status))}\n`);
  if (options.format) return printFailures(status.failures, options.format);
  writeOut((await import("./describe-status.ts")).describeStatus(status));
}

const COLUMNS = ["module", "function", "row", "key", "error", "at"] as const;

async function printFailures(failures: Failure[], format: "table" | "csv"): Promise<void> {
  // A script that reads the columns by name must find them on a good day too.
  if (failures.length === 0 && format === "csv") return writeOut(`${COLUMNS.join(",")}\n`);
  const writer = (await import("../../output/results/record-writer.ts")).createRowWriter(format, writeOut);
  const cellsOf = (failure: Failure) =>
    COLUMNS.map((column) => {
      const text = safe(String(failure[column] ?? ""));
      return { column, text, isNumber: column === "row" || (column === "key" && /^-\d+$/.test(text)) };
    });
  writer.write(failures.map(cellsOf));
  writer.end();
}

async function confirmAndDelete(name: string, options: Options): Promise<void> {
  const { deleteQueue } = await import("../../record/queue/managing.ts");
  await deleteQueue(name, async () => {
    if (!options.yes) await (await import("../../cli/ask/confirm.ts")).askToDelete(name, options);
  });
  writeErr(`the queue ${name} is deleted\n`);
}
