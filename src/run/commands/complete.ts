import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { wordsFor } from "../../bind/describe.ts";
import { isGiven } from "../../bind/draft.ts";
import { isFlag, isSwitch, readFlag } from "../../bind/flags.ts";
import { fieldSlots, flagOf, parameterSlots } from "../../bind/slots.ts";
import { draftWords, isGreedy, scopesOf } from "../../bind/words.ts";
import { statOf } from "../../cache/stamps.ts";
import { storeFor } from "../../cache/store.ts";
import { shortestName } from "../../cli/help/usage.ts";
import { type CommandLine, splitCommand } from "../../cli/parse/command.ts";
import { OPTIONS, optionFor, takesNextWord } from "../../cli/parse/option-table.ts";
import { splitLine } from "../../input/typed-line.ts";
import type { Parameter, Signature, Target } from "../../model/catalog.ts";
import type { Options } from "../../model/options.ts";
import { writeOut } from "../../output/streams/streams.ts";
import { safeLine } from "../../output/text.ts";
import { projectFolder } from "../../project/built.ts";
import { modesIn } from "../../project/env-files.ts";
import { isSource, locate, setupModuleAt } from "../../project/module.ts";
import { applySettings, readSettings } from "../../project/settings.ts";
import { openCatalog } from "../../reflect/catalog.ts";
import { listTasks, namesOfTasks } from "../tasks/task-listing.ts";
import { readCommand } from "./read-command.ts";

/** Answers a completion script. `line` runs up to the cursor; bash also says how much of its end it will replace. */
export async function complete([shell, line = "", replaced = ""]: string[]): Promise<void> {
  // The mark keeps an empty last word, and the quote closes one that is being typed.
  const quote = ["", "'", '"'].find((closing) => splitLine(`${line}x${closing}`)) ?? "";
  const [, ...words] = splitLine(`${line}x${quote}`) ?? [];
  const current = words.pop()?.slice(0, -1) ?? "";
  const all = await candidatesFor(words, current).catch(() => []);
  const matches = [...new Set(all)].filter(
    (candidate) => candidate.startsWith(current) && safeLine(candidate) === candidate,
  );
  const texts = shell === "bash" ? matches.map((match) => forBash(match, current, replaced, quote)) : matches;
  writeOut(texts.map((text) => `${text}\n`).join(""));
}

/** bash inserts a candidate as it is, in place of what follows the last `:`, `=` or opening quote. */
function forBash(candidate: string, current: string, replaced: string, quote: string): string {
  const unescaped = quote === "'" ? replaced : replaced.replace(/\\(.)/g, "$1");
  const tail = candidate.slice(current.endsWith(unescaped) ? current.length - unescaped.length : 0);
  if (quote === "'") return tail.replaceAll("'", "'\\''");
  if (quote === '"') return tail.replace(/["$`\\]/g, "\\$&").replaceAll("!", '"\\!"');
  return tail.replace(/(?!^~\/)[^\p{L}\p{N}_./:=,+@%-]/gu, "\\$&");
}

async function candidatesFor(before: string[], current: string): Promise<string[]> {
  const line = await readCommand(before).catch(() => splitCommand(before));
  if (line.name === undefined) {
    const previous = before.at(-1) ?? "";
    const kind = takesNextWord(previous) ? optionFor(previous)?.value?.kind : undefined;
    if (kind === "mode") return modesIn(readSettings(projectFolder(), { config: false }).root ?? ".");
    if (previous === "--each") return exportsForEach(line, current);
    if (kind) return Array.isArray(kind) ? kind : [];
    if (current.startsWith("-")) return OPTIONS.map(({ long }) => long);
  }
  if (line.module === undefined) return [...(await tasksAt(line, current)), ...modulesAt(current)];

  const { catalog, reach } = await catalogFor(line, line.module);
  try {
    if (line.name === undefined) {
      const { functions, values } = catalog.ask("list", 0, "names", reach).value;
      const names = [
        ...functions.flatMap(({ name, aliases }) => [name, ...aliases]),
        ...values.map(({ name }) => name),
      ];
      return names.filter((name) => !name.includes("<key>"));
    }
    const { value } = catalog.ask("lookup", 0, line.name, reach);
    return value.kind === "found" ? argumentsOf(value.target, line.words, current) : [];
  } finally {
    catalog.close();
  }
}

/** Before a module is named, the export is that of a task's module, or comes after a path and a `#`. */
async function exportsForEach(line: CommandLine, current: string): Promise<string[]> {
  const start = current.slice(0, current.lastIndexOf("#") + 1);
  const module = start === "" && !current.includes("/") ? line.module : start.slice(0, -1);
  if (!module) return [...(await tasksAt(line, current)), ...(current.includes("/") ? modulesAt(current) : [])];
  const names = await candidatesFor([...line.head.slice(0, -1), module], "");
  return names.map((name) => start + name);
}

async function catalogFor({ head }: CommandLine, word: string) {
  const valueAfter = (flag: string) => head.find((_, index) => head[index - 1] === flag);
  const config = !head.includes("--no-config");
  const options: Options = { tsconfig: valueAfter("--tsconfig"), setup: valueAfter("--setup"), config };
  const module = await locate(expandHome(word), options);
  applySettings([module], options);
  const store = storeFor({ cache: !head.includes("--no-cache") });
  return {
    catalog: openCatalog([module], store, setupModuleAt(options.setup, options)),
    reach: { private: head.includes("--private") || undefined },
  };
}

async function tasksAt({ head }: CommandLine, current: string): Promise<string[]> {
  if (current.includes("/") || head.includes("--repl")) return [];
  const options = { config: !head.includes("--no-config"), cache: !head.includes("--no-cache") };
  return listTasks(options).then(namesOfTasks, () => []);
}

const expandHome = (path: string) => path.replace(/^~(?=\/)/, homedir());

function modulesAt(current: string): string[] {
  const folder = current.slice(0, current.lastIndexOf("/") + 1);
  return readdirSync(expandHome(folder) || ".").flatMap((name) => {
    const isTyped = current.length > folder.length;
    if (!isTyped && (name.startsWith(".") || name === "node_modules")) return [];
    if (statOf(expandHome(folder) + name)?.isDirectory()) return `${folder}${name}/`;
    return isSource(name) ? folder + name : [];
  });
}

function argumentsOf(target: Target, words: string[], current: string): string[] {
  const scopes = scopesOf(target);
  const slotsOf = (flag: string) =>
    scopes.map((scope) => readFlag(flag, "value", scope)).filter((read) => "slot" in read);
  const previous = words.at(-1) ?? "";
  if (!words.includes("--")) {
    const [flag = "", value] = current.split("=");
    if (isFlag(flag) && value !== undefined)
      return slotsOf(flag).flatMap(({ slot }) => wordsFor(slot.shape).map((choice) => `${flag}=${choice}`));
    if (current.startsWith("-")) return [...scopes.flatMap(flagsOf), "--help"];
    const awaiting = isFlag(previous) ? slotsOf(previous).filter(({ length }) => length === 2) : [];
    if (awaiting.length > 0)
      return previous.endsWith(":file") ? [] : awaiting.flatMap(({ slot }) => wordsFor(slot.shape));
  }
  return target.signatures.flatMap((signature) => nextChoices(signature, words));
}

function flagsOf({ parameters, prefix }: { parameters: Parameter[]; prefix: string }): string[] {
  const top = parameterSlots(parameters);
  const fields = top.flatMap(fieldSlots);
  return [...top, ...fields, ...fields.flatMap(fieldSlots)].flatMap((slot) => {
    const flag = flagOf(prefix + shortestName(parameters, slot));
    return isSwitch(slot.shape) ? [flag, flag.replace(/^--?/, "--no-")] : flag;
  });
}

/** The choices of the parameter that the next plain word would go to. */
function nextChoices(signature: Signature, words: string[]): string[] {
  const { inputs } = draftWords(signature, words);
  const next = parameterSlots(signature.parameters).find(
    ({ index }) => !isGiven(inputs[index]) || isGreedy(signature.parameters, index),
  );
  return next ? wordsFor(next.shape) : [];
}
