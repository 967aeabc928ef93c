import { readFileSync } from "node:fs";
import { join } from "node:path";
import { split } from "shlex";
import { memberOf } from "../../model/values.ts";
import { textIfReadable } from "../../project/read-text.ts";

/** The package script that callfn runs in, as the package manager's variables describe it. */
export interface PackageScript {
  /** `npx` under npx. */
  name: string;
  manager: string;
  /** Whether `<manager> run <name> -- …` gives the script that `--` too. */
  passesDashes: boolean;
  /** As package.json has it. Empty where that can't be told. */
  text: string;
  /** What was typed after the script's name, where the manager tells. */
  added: string | undefined;
}

/** By major version. Bun drops a `--` that directly follows the script's name, and passes on any other. */
const PASSES_DASHES_SINCE: Record<string, number> = { pnpm: 7, yarn: 2, bun: 0 };

export function currentScript(env: NodeJS.ProcessEnv): PackageScript {
  const { npm_lifecycle_event: name = "", npm_lifecycle_script: line, PNPM_SCRIPT_SRC_DIR: pnpmFolder } = env;
  const [, manager = "npm", major] = /^([\w-]+)\/(\d+)/.exec(env.npm_config_user_agent ?? "") ?? [];
  const passesDashes = Number(major) >= (PASSES_DASHES_SINCE[manager] ?? Number.POSITIVE_INFINITY);
  if (!passesDashes) return { name, manager, passesDashes, text: line ?? "", added: undefined };

  // pnpm's variable holds the typed words as well as the script, Bun's only the script, and Yarn sets none.
  const written = [env.npm_package_json, join(pnpmFolder ?? "", "package.json")]
    .map((manifest) => scriptIn(manifest, name))
    .find((text) => text !== undefined && (line ?? text).startsWith(text));
  const text = written ?? (pnpmFolder ? undefined : line) ?? "";
  const added = written === undefined || manager === "bun" ? undefined : line?.slice(text.length);
  return { name, manager, passesDashes, text, added };
}

/** For `--new.dry-run`, npm sets a variable with a dot, which dash doesn't pass on. Linux shows what the shell was given. */
export function dottedVariables(): Record<string, string> {
  const text = textIfReadable(`/proc/${process.ppid}/environ`) ?? "";
  const found = text.matchAll(/(?:^|\0)(npm_config_[\w-]+\.[\w.-]+)=([^\0]*)/g);
  return Object.fromEntries([...found].map(([, name, value]) => [name, value]));
}

function scriptIn(manifest: string | undefined, name: string): string | undefined {
  try {
    const { scripts } = JSON.parse(readFileSync(manifest ?? "", "utf8").trim());
    const text = memberOf(scripts, name);
    return typeof text === "string" ? text : undefined;
  } catch {
    return undefined;
  }
}

export function wordsOf(text: string): string[] {
  try {
    return split(text);
  } catch {
    return text.split(/\s+/);
  }
}

/** The words that a script's text gives callfn, if it names callfn. Of several commands, the one with this function. */
export function writtenWords({ text }: PackageScript, name: string | undefined): string[] | undefined {
  const commands: string[][] = [];
  let current: string[] | undefined;
  for (const word of wordsOf(text)) {
    if (/^(&&?|\|\|?|;)$/.test(word)) current = undefined;
    else if (/(^|[\\/])callfn(\.js|@.+)?$/.test(word)) {
      current = [];
      commands.push(current);
    } else current?.push(word);
  }
  return commands.findLast((words) => name !== undefined && words.includes(name)) ?? commands.at(-1);
}
