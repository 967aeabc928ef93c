import { join, relative, resolve } from "node:path";
import { parse } from "dotenv";
import { UsageError } from "../model/errors.ts";
import { suggest } from "../model/names.ts";
import type { Options } from "../model/options.ts";
import { warn } from "../output/errors/warnings.ts";
import { inWords } from "../output/text.ts";
import { built } from "../project/built.ts";
import { isEnvFile, modesIn, USUAL_MODES } from "../project/env-files.ts";
import { decodeAll } from "./decode.ts";
import { expand } from "./expand.ts";
import { openFile, readBytes } from "./file.ts";

/** One `NAME=value` of a file. */
interface Definition {
  name: string;
  value: string;
  file: string;
  /** What becomes of a `$NAME` in it: `--env` expands it, `--dotenv` doesn't, and in single quotes it is meant as it is. */
  references: "expanded" | "unexpanded" | "literal";
}

type Environment = Record<string, string | undefined>;

/** Adds the variables of the settings' files, then of `--env`'s, then of `--dotenv`'s. The last wins, and `real` over all. */
export async function loadEnvironment(options: Options, real: Environment = process.env): Promise<void> {
  const { env: mode, root = ".", dotenv = [], project } = options;
  const ofSettings = (project?.dotenv ?? []).flatMap((path) => settingsFile(root, path));
  const definitions = [
    ...(await readAll(ofSettings, "unexpanded")),
    ...(mode === undefined ? [] : await readMode(root, mode)),
    ...(await readAll(dotenv, "unexpanded")),
  ];
  const winners = lastOfEach(definitions).filter(({ name }) => !Object.hasOwn(real, name));

  /** A definition that leads back to its own name means the one that it overrides, as in a shell. */
  function lookUp(name: string, within: Definition[]): string | undefined {
    if (Object.hasOwn(real, name)) return real[name];
    const found = definitions.findLast((one) => one.name === name && !within.includes(one));
    return found && expanded(found, within);
  }

  function expanded(definition: Definition, within: Definition[] = []): string {
    const { value, references } = definition;
    return references === "expanded" ? expand(value, (inner) => lookUp(inner, [...within, definition])) : value;
  }

  const ownFiles = mode === undefined ? [] : filesOfMode(mode).map((name) => pathOf(root, name));
  for (const own of lastOfEach(definitions.filter(({ file }) => ownFiles.includes(file))))
    if (Object.hasOwn(real, own.name)) warnIfOverridden(own, expanded(own), real);

  const values = winners.map(({ name }) => [name, lookUp(name, [])]);
  Object.assign(real, Object.fromEntries(values));
  for (const winner of winners) {
    warnIfUnexpanded(winner, real);
    if (mode !== undefined) warnIfDisputed(winner, definitions, root, mode);
  }
}

const lastOfEach = (definitions: Definition[]) => [...new Map(definitions.map((one) => [one.name, one])).values()];

const filesOfMode = (mode: string) => [`.env.${mode}`, `.env.${mode}.local`];

const pathOf = (root: string, name: string) => relative("", resolve(root, name));

function settingsFile(root: string, name: string): string[] {
  if (isEnvFile(resolve(root, name))) return [pathOf(root, name)];
  if (built) return [];
  throw new UsageError(`"callfn.dotenv" in ${pathOf(root, "package.json")}: there is no file ${name}`);
}

async function readMode(root: string, mode: string): Promise<Definition[]> {
  const present = (...names: string[]) => names.map((name) => pathOf(root, name)).filter(isEnvFile);
  const own = /[\\/]/.test(mode) ? [] : present(...filesOfMode(mode));
  const isUsual = USUAL_MODES.includes(mode);
  if (!isUsual && own.length === 0) {
    if (!built?.modes.includes(mode)) throw new UsageError(describeUnknown(root, mode));
    warn(`this build has no .env.${mode}, so the variables of that mode must come from the environment`);
  }
  // Tests must give the same result on every machine.
  const shared = mode === "test" ? present(".env") : present(".env", ".env.local");
  const nodeEnv: Definition = { name: "NODE_ENV", value: mode, file: "", references: "literal" };
  return [...(await readAll(shared, "expanded")), ...(isUsual ? [nodeEnv] : []), ...(await readAll(own, "expanded"))];
}

function describeUnknown(root: string, mode: string): string {
  const modes = modesIn(root);
  if (isEnvFile(mode)) return `--env takes a mode: ${inWords(modes, "or")}. For a file, write --dotenv ${mode}`;
  const guess = suggest(mode, modes);
  const help = `${guess ? `Did you mean ${guess}? ` : ""}The modes are ${inWords(modes, "and")}`;
  return `unknown mode "${mode}" for --env: there is no ${join(relative("", root), `.env.${mode}`)}. ${help}`;
}

/** The start of a definition. The parser drops quotes without saying which they were. */
const OPENING = /^\s*(?:export\s+)?([\w.-]+)\s*[=:][ \t]*(')?/gm;

async function readAll(files: string[], references: Definition["references"]): Promise<Definition[]> {
  const definitions: Definition[] = [];
  for (const file of files) {
    const text = decodeAll(await readBytes(openFile(file, "a value")), file);
    const quotes = new Map([...text.matchAll(OPENING)].map(([, name, quote]) => [name, quote]));
    for (const [name, value] of Object.entries(parse(text)))
      definitions.push({ name, value, file, references: quotes.get(name) ? "literal" : references });
  }
  return definitions;
}

/* A warning names variables and never shows a value, which may be a secret. */

function warnIfUnexpanded({ name, value, file, references }: Definition, environment: Environment): void {
  if (references !== "unexpanded") return;
  const names = [...value.matchAll(/(?<!\\)\$\{(\w+)(?:\}|:?[-+])/g)].map(([, inner]) => inner as string);
  const defined = names.find((inner) => Object.hasOwn(environment, inner));
  if (defined)
    warn(`${file}: ${name} holds \${${defined}}, which stays as typed. Only the files of --env are expanded`);
}

/** A database's URL that is left in the shell would send a rehearsal to production. */
function warnIfOverridden({ name, file }: Definition, value: string, real: Environment): void {
  if (value !== real[name] && /^([a-z][\w+.:-]*:\/\/|(file|sqlite):)/i.test(value))
    warn(`${name} is set in the environment, which wins over the URL in ${file}. To use the file's, unset ${name}`);
}

function warnIfDisputed({ name, value, file }: Definition, all: Definition[], root: string, mode: string): void {
  if (file !== pathOf(root, `.env.${mode}`)) return;
  const local = pathOf(root, ".env.local");
  if (all.some((other) => other.name === name && other.file === local && other.value !== value))
    warn(`${local} and ${file} disagree on ${name}. ${file} wins here, but some frameworks take ${local}`);
}
