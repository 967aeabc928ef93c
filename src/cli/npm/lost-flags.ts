import { join } from "shlex";
import { isFlag, isSwitch, readFlag } from "../../bind/flags.ts";
import { Word } from "../../bind/given.ts";
import { fieldSlots, flagOf, ownName, parameterSlots, type Slot } from "../../bind/slots.ts";
import { draftWords, scopesOf, splitPrefixedFlags } from "../../bind/words.ts";
import type { Target } from "../../model/catalog.ts";
import { UsageError } from "../../model/errors.ts";
import { kebab, loosely } from "../../model/names.ts";
import { warn } from "../../output/errors/warnings.ts";
import { shortestName } from "../help/usage.ts";
import { type Command, namesOf } from "../parse/command.ts";
import { OPTIONS } from "../parse/option-table.ts";
import { currentScript, dottedVariables, type PackageScript, wordsOf, writtenWords } from "./package-script.ts";

/** A flag that npm kept for itself, known by the variable that it leaves. */
interface Kept {
  variable: string;
  /** In its loose form: `dryrun`. */
  name: string;
  value: string;
}

/** One of the function's flags, and whether the command gives it a value. */
interface OwnFlag {
  flag: string;
  names: string[];
  isSwitch: boolean;
  isSet: boolean;
}

/** npm reads `--dry` as short for `--dry-run`. */
const DRY_RUN = ["dryrun", "dry"];

/** Without one of these a run goes to another database, or repeats rows. */
const WORTH_A_WARNING = ["env", "journal", "queue", "shard"];

/** npm passes these on from its settings, whatever was typed. */
const NPM_SETTINGS = ["cache", "prefix", "registry", "useragent", "loglevel", "proxy", "noproxy"];

/** Stops a run that a package manager has turned from a trial into a real one, and warns of other flags that it kept. */
export function refuseLostFlags(command: Command, targets: Target[]): void {
  for (const warning of checkScript(command, targets, { ...dottedVariables(), ...process.env })) warn(warning);
}

/** A typed call takes flags only from its own line, so a `--dry-run` for the script can never reach it. */
export function refuseLostDryRun(target: Target, words: string[]): void {
  const kept = keptFlags(process.env, currentScript(process.env)).find(
    (one) => DRY_RUN.includes(one.name) && !isOff(one),
  );
  const flags = kept ? ownFlags(target, words).filter(({ names }) => names.some((name) => DRY_RUN.includes(name))) : [];
  if (kept && flags[0] && !flags.some(({ isSet }) => isSet))
    throw new UsageError(`${tookMessage(flags[0].flag, kept)}. Write it on the call's own line`);
}

/** Throws for what must stop the run, and returns the warnings. */
export function checkScript(command: Command, targets: Target[], env: NodeJS.ProcessEnv): string[] {
  const script = currentScript(env);
  if (script.passesDashes) refusePassedDashes(command, targets, script);

  const kept = keptFlags(env, script);
  const own = targets.flatMap((target) => ownFlags(target, command.words));
  for (const one of kept) refuseKept(one, command, own, script);
  // The other managers keep no flags, and leave such variables only for their settings.
  if (script.manager !== "npm") return [];
  return kept.flatMap((one) => {
    const flag = lostFlag(one, command, own);
    return flag ? `${tookMessage(flag, one)}. Flags for a script go after --` : [];
  });
}

function keptFlags(env: NodeJS.ProcessEnv, script: PackageScript): Kept[] {
  const read = new Set(script.text.toLowerCase().match(/npm_config_\w+/g));
  // `npx --yes` is meant for npx.
  if (script.name === "npx") read.add("npm_config_yes");
  return Object.entries(env)
    .filter(([variable]) => variable.startsWith("npm_config_") && !read.has(variable))
    .map(([variable, value = ""]) => ({ variable, name: loosely(variable.slice("npm_config_".length)), value }));
}

/** npm writes `--no-…` as an empty value. */
const isOff = ({ value }: Kept) => /^(|false|0|no|off)$/i.test(value);

const tookMessage = (flag: string, { variable, value }: Kept) =>
  `npm took ${flag} for itself (${variable}=${value}), so callfn didn't get it`;

function refuseKept(kept: Kept, command: Command, own: OwnFlag[], script: PackageScript): void {
  if (isOff(kept)) return;
  const { options } = command;
  const isDryRun = DRY_RUN.includes(kept.name.split(".").at(-1) as string);
  const flags = own.filter(({ names }) => names.some((name) => (isDryRun ? DRY_RUN : [kept.name]).includes(name)));
  if (flags.some(({ isSet }) => isSet)) return;
  const refuse = (flag: string, line: string, more = "") => {
    throw new UsageError(`${tookMessage(flag, kept)}. Nothing was run. Write:\n\n    ${line}${more}`);
  };

  const flag = flags[0]?.flag;
  if (flag && (isDryRun || (kept.name === "check" && !options.check))) {
    const words = command.words.toSpliced(beforeDashes(command.words).length, 0, flag);
    const real = `\n\nFor a real run whatever npm is told, give ${flag}=false.`;
    refuse(flag, commandLine(script, command, [], words), isDryRun ? real : "");
  }
  if (kept.name === "check" && !options.check)
    refuse("--check", commandLine(script, command, ["--check"], command.words));
  const isBatch = options.batch !== undefined || options.each !== undefined || /[*?[{]/.test(command.module ?? "");
  if (kept.name === "limit" && isBatch && options.limit === undefined) {
    // Of `--limit 5`, npm keeps the flag and passes the number on.
    const stray = kept.value === "true" ? command.words.findLastIndex((word) => /^\d+$/.test(word)) : -1;
    const limit = command.words[stray] ?? (kept.value === "true" ? "N" : kept.value);
    const words = command.words.filter((_, position) => position !== stray);
    refuse("--limit", commandLine(script, command, ["--limit", limit], words));
  }
}

/** The flag or option that a variable stands for, unless the command sets it. */
function lostFlag(kept: Kept, { head, options, words }: Command, own: OwnFlag[]): string | undefined {
  const flags = own.filter(({ names }) => names.includes(kept.name));
  if (flags.some(({ isSet }) => isSet)) return undefined;
  // A mode from the settings is not the one that was typed.
  if (WORTH_A_WARNING.includes(kept.name) && !isOff(kept))
    return head.some((word) => word.split("=", 1)[0] === `--${kept.name}`) ? undefined : `--${kept.name}`;
  // Of `--amount 3`, npm passes the 3 on, and it would go to whichever parameter is next.
  const withValue = flags.find((one) => !one.isSwitch)?.flag;
  if (withValue && kept.value !== "" && !NPM_SETTINGS.includes(kept.name)) return withValue;
  const flag = flags.find((one) => one.isSwitch)?.flag;
  if (flag && isOff(kept)) return kept.name === "yes" ? undefined : flag.replace(/^--?/, "--no-");
  if (kept.value !== "true") return undefined;
  const option = OPTIONS.find(({ long, value }) => !value && loosely(long) === kept.name)?.long;
  const given = [
    ...Object.entries(options).flatMap(([key, value]) => (value === undefined ? [] : `--${kebab(key)}`)),
    ...words,
  ];
  return flag ?? (option && !given.includes(option) ? option : undefined);
}

/** The command put right: through the script where that can be done, since callfn's options go before the function. */
function commandLine(script: PackageScript, command: Command, options: string[], words: string[]): string {
  const { head } = command;
  const name = command.task ?? command.name;
  const named = namesOf(command);
  const written = writtenWords(script, name);
  const hasName = name !== undefined && (written?.includes(name) ?? true);
  if (script.name === "npx" || (hasName && options.length > 0))
    return `npx callfn ${join([...head, ...options, ...named, ...words])}`;

  const start = [...head.filter((word) => !written?.includes(word)), ...options];
  const fixed = written && name !== undefined ? written.slice(written.indexOf(name) + 1) : [];
  const typed = hasName
    ? words.slice(fixed.length)
    : [...start, ...named.slice(written?.includes(named[0] ?? "") ? 1 : 0), ...words];
  return `npm run ${join([script.name, "--", ...typed])}`;
}

const beforeDashes = (words: string[]) => (words.includes("--") ? words.slice(0, words.indexOf("--")) : words);

function ownFlags(target: Target, words: string[]): OwnFlag[] {
  const plain = splitPrefixedFlags(words, target.constructors ?? []).own;
  return scopesOf(target).flatMap((scope) => {
    const { signature, parameters, prefix } = scope;
    const flagged = beforeDashes(words).flatMap((word, position) => {
      const read = isFlag(word) ? readFlag(word, words[position + 1], scope) : undefined;
      return read && "slot" in read ? read.slot.name : [];
    });
    const { inputs } = draftWords(signature, prefix === "" ? plain : []);
    const isSet = (slot: Slot) => {
      if (flagged.includes(slot.name)) return true;
      if (slot.path.length > 0) return words.some((word) => word.includes("{") && word.includes(`"${ownName(slot)}"`));
      const input = inputs[slot.index];
      return input instanceof Word && /^(true|false|yes|no|on|off|0|1)$/i.test(input.text);
    };
    const levels = [parameterSlots(parameters)];
    while (levels.length <= 3) levels.push((levels.at(-1) as Slot[]).flatMap(fieldSlots));
    return levels.flat().map((slot) => ({
      flag: flagOf(prefix + shortestName(parameters, slot)),
      names: [ownName(slot), prefix + slot.name].map(loosely),
      isSwitch: isSwitch(slot.shape),
      isSet: isSet(slot),
    }));
  });
}

function refusePassedDashes(command: Command, targets: Target[], script: PackageScript): void {
  const { words } = command;
  const name = command.task ?? command.name;
  const isOwnFlag = (word: string) =>
    targets.flatMap(scopesOf).some((scope) => {
      const read = readFlag(word, undefined, scope);
      return "slot" in read || read.problem.kind !== "unknown-flag";
    });
  const values = words.slice(beforeDashes(words).length + 1);
  const flag = values.find((word) => isFlag(word) && (word === "--check" || word === "--help" || isOwnFlag(word)));
  if (flag === undefined) return;

  // Only a `--` that the script gives to callfn is its own: that of `dotenv -- callfn …` is not.
  const written = writtenWords(script, name);
  const wasTyped = wordsOf(script.added ?? "").includes("--");
  if (
    written ? written.includes("--") : !wasTyped && (script.added !== undefined || wordsOf(script.text).includes("--"))
  )
    return;

  const hasName = written?.includes(name ?? "") ?? true;
  const fixed = written && hasName ? written.length - written.indexOf(name ?? "") - 1 : 0;
  const typed = script.added ? wordsOf(script.added) : [...(hasName ? [] : [name ?? ""]), ...words.slice(fixed)];
  const line = `${script.manager} run ${join([script.name, ...typed.filter((word) => word !== "--")])}`;
  throw new UsageError(
    `${script.manager} passes -- on to the script, so ${flag} would be a value, not a flag. Nothing was run. ` +
      `Leave the -- out:\n\n    ${line}\n\nIf it is meant as a value, put the -- in the script itself.`,
  );
}
