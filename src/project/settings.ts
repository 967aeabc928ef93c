import { dirname, join, relative, resolve, sep } from "node:path";
import { statOf } from "../cache/stamps.ts";
import type { Module } from "../model/catalog.ts";
import { UsageError } from "../model/errors.ts";
import { suggest } from "../model/names.ts";
import type { Options } from "../model/options.ts";
import { isPlainObject, memberOf, messageOf } from "../model/values.ts";
import { built, projectFolder } from "./built.ts";
import { unreadEnvFiles } from "./env-files.ts";
import { isFile, isInstalled, manifestText, nearestFile } from "./files.ts";
import { EXTENSIONS, findFile } from "./module.ts";

/** What a project says of itself: the "callfn" object of its package.json, and its setup file. */
export interface Settings {
  /** The folder of the package.json, if there is one. */
  root: string | undefined;
  env?: string;
  exit?: boolean;
  vite?: boolean;
  /** An absolute path. */
  setup?: string;
  /** These lists are as written, so paths and globs are relative to `root`. */
  dotenv: string[];
  import: string[];
  tasks: string[];
  assets: string[];
  /** Of what was ignored. */
  warnings: string[];
}

/** Fills in the options that the command line left open, and gives the warnings. */
export function applySettings(modules: Module[], options: Options, isTask = false): string[] {
  if (options.setup !== undefined) options.setup = findSetup(options.setup, "", "--setup");
  const settings =
    isTask || built ? readSettings(projectFolder(), options, modules[0]?.path) : sharedSettings(modules, options);
  return adoptSettings(settings, options);
}

export function adoptSettings(settings: Settings, options: Options): string[] {
  options.root = settings.root;
  options.env ??= settings.env;
  options.exit ??= settings.exit;
  options.vite ??= settings.vite;
  options.setup ??= settings.setup;
  options.project = { dotenv: settings.dotenv, import: settings.import };
  return settings.warnings;
}

/** A run has one environment and one setup file, so a glob can span only packages that have neither. */
function sharedSettings(modules: Module[], options: Options): Settings {
  const byFolder = new Map(modules.map((module) => [folderOf(module), module]));
  const all = [...byFolder].map(([folder, module]) => ({ module, ...readSettings(folder, options, module.path) }));
  const first = all[0] as (typeof all)[number];
  const stranger = all.find(({ root }) => root !== first.root);
  const matters = ({ env = options.env, exit, vite, setup, dotenv, import: imports }: Settings) =>
    (env ?? exit ?? vite ?? setup ?? dotenv[0] ?? imports[0]) !== undefined;
  if (stranger && all.some(matters)) {
    const pair = `${first.module.word} and ${stranger.module.word}`;
    throw new UsageError(
      `${pair} don't share a package.json, so their settings and .env files differ. Narrow the glob`,
    );
  }
  return first;
}

const folderOf = ({ kind, path }: Module) => (kind === "file" && !isInstalled(path) ? dirname(path) : process.cwd());

/** The settings in or above a folder. Those of the user are trusted, and those of root and of the owner of `module`. */
export function readSettings(folder: string, options: Pick<Options, "config" | "setup">, module?: string): Settings {
  const manifest = nearestFile("package.json", join(folder, "package.json"));
  const lists = { dotenv: [], import: [], tasks: [], assets: [], warnings: [] };
  const settings: Settings = { root: manifest && dirname(manifest), ...lists };
  if (manifest === undefined || options.config === false) return settings;
  const root = dirname(manifest);
  const where = relative("", manifest);

  /** Anyone may write a package.json into a shared folder such as /tmp, and so have code run by those below it. */
  function isTrusted(file: string, what: string): boolean {
    const owner = statOf(file)?.uid;
    if (built || !process.geteuid || owner === 0 || owner === process.geteuid()) return true;
    if (module && owner === statOf(module)?.uid) return true;
    settings.warnings.push(`ignored ${what}, which belongs to neither you, root nor the module's owner`);
    return false;
  }

  const object = objectIn(manifest, where);
  if (object !== undefined && isTrusted(manifest, `the settings in ${where}`))
    Object.assign(settings, checked(object, where));
  if (options.setup !== undefined) return { ...settings, setup: undefined };
  if (built) return { ...settings, setup: built.setup && join(built.root, built.setup.path) };
  const setup =
    settings.setup === undefined ? setupFileIn(root) : findSetup(settings.setup, root, `"callfn.setup" in ${where}`);
  return { ...settings, setup: setup && isTrusted(setup, relative("", setup)) ? setup : undefined };
}

const setupFileIn = (folder: string) =>
  EXTENSIONS.map((extension) => join(folder, `callfn.setup${extension}`)).find(isFile);

/** What to say after a failure in a workspace, whose root may have the files that the module's own package lacks. */
export function passedOverHint(options: Options): string | undefined {
  const { root, setup, config } = options;
  if (built || !root?.startsWith(process.cwd() + sep)) return undefined;
  const [env] = unreadEnvFiles(".", options);
  const other = setup === undefined && config !== false ? setupFileIn(".") : undefined;
  const flags = [env && `--dotenv ${env}`, other && `--setup ${other}`].filter(Boolean);
  if (flags.length === 0) return undefined;
  return `callfn goes by the module's own package, ${relative("", root)}. For the files in this folder, add ${flags.join(" ")}`;
}

function findSetup(word: string, from: string, source: string): string {
  const file = findFile(word, from);
  if (file) return file;
  const why = isFile(resolve(from, word))
    ? `the name of ${word} must end in one of ${EXTENSIONS.join(" ")}`
    : `there is no file ${word}`;
  throw new UsageError(`${source}: ${why}`);
}

function objectIn(manifest: string, where: string): unknown {
  let text = "";
  try {
    text = manifestText(manifest);
    return memberOf(JSON.parse(text), "callfn");
  } catch (error) {
    // A broken file that has no settings is left to the loader. UTF-16 has a NUL beside each letter.
    if (!/"callfn"\s*:\s*\{/.test(text.replaceAll("\0", ""))) return undefined;
    const why = text.includes("\0") ? "it is saved as UTF-16, and must be UTF-8" : messageOf(error);
    throw new UsageError(`cannot read the settings in ${where}, which is not valid JSON: ${why}`);
  }
}

const KEYS = {
  env: ["text", '"development"'],
  dotenv: ["list", '[".env.shared"]'],
  import: ["list", '["./instrument.ts"]'],
  exit: ["switch", "true or false"],
  vite: ["switch", "true or false"],
  setup: ["text", '"scripts/setup.ts"'],
  tasks: ["list", '["scripts/*.ts"]'],
  assets: ["list", '["src/templates/*"]'],
} as const;

const isText = (value: unknown) => typeof value === "string" && value !== "";

function checked(object: unknown, where: string): Partial<Settings> {
  if (!isPlainObject(object))
    throw new UsageError(`"callfn" in ${where} expects an object of settings, got ${JSON.stringify(object)}`);
  const entries = Object.entries(object).map(([key, given]) => {
    if (!Object.hasOwn(KEYS, key)) {
      const guess = suggest(key, Object.keys(KEYS));
      const help = guess ? `Did you mean ${guess}?` : `The settings are ${Object.keys(KEYS).join(", ")}`;
      throw new UsageError(`"callfn" in ${where} has the unknown key "${key}". ${help}`);
    }
    const [kind, example] = KEYS[key as keyof typeof KEYS];
    const value = kind === "list" && isText(given) ? [given] : given;
    const isList = Array.isArray(value) && value.every(isText);
    if ({ text: isText(value), list: isList, switch: typeof value === "boolean" }[kind]) return [key, value];
    const expected = { text: "a string such as ", list: "a list of strings such as ", switch: "" }[kind] + example;
    throw new UsageError(`"callfn.${key}" in ${where} expects ${expected}, got ${JSON.stringify(given)}`);
  });
  return Object.fromEntries(entries);
}
