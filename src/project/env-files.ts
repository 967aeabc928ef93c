import { readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { statOf } from "../cache/stamps.ts";
import type { Options } from "../model/options.ts";
import { textIfReadable } from "./read-text.ts";

/** These need no file of their own, and are also values of NODE_ENV. */
export const USUAL_MODES = ["development", "test", "production"];

/** Templates, backups and the files of other tools. */
const NOT_A_MODE = /\.(example|sample|template|tpl|dist|defaults|schema|vault|keys|me|bak|old|swp|[cm]?[jt]s|json)$|~$/;

/** A secrets manager may put a pipe in the file's place, and `.env` may be the folder of a Python environment. */
export const isEnvFile = (path: string): boolean => statOf(path)?.isDirectory() === false;

function envFilesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => /^\.env(\.|$)/.test(name) && !NOT_A_MODE.test(name));
    return names.filter((name) => isEnvFile(join(folder, name))).sort();
  } catch {
    return [];
  }
}

/** The modes that `--env` takes in a folder. */
export function modesIn(folder: string): string[] {
  const own = envFilesIn(folder).map((name) => name.replace(/\.local$/, "").slice(".env.".length));
  return [...new Set([...USUAL_MODES, ...own.filter(Boolean)])];
}

/** What to say after a failure, if the project has files that `--env` would have read. */
export function unreadEnvHint(options: Options): string | undefined {
  const unread = options.env === undefined ? unreadEnvFiles(options.root ?? ".", options) : [];
  if (unread.length === 0) return undefined;
  return `callfn did not read ${unread.join(", ")}. If a variable is missing, add --env <mode>, such as --env development`;
}

export function unreadEnvFiles(folder: string, { root = ".", dotenv = [], project }: Options): string[] {
  if (!project) return [];
  const read = [...dotenv.map((path) => resolve(path)), ...project.dotenv.map((path) => resolve(root, path))];
  return envFilesIn(folder)
    .map((name) => resolve(folder, name))
    .filter((path) => !read.includes(path) && !isAllSet(path))
    .map((path) => relative("", path));
}

/** Many applications read their own file, and then `--env` would add nothing. A pipe can't be looked into. */
function isAllSet(path: string): boolean {
  const text = statOf(path)?.isFile() ? textIfReadable(path) : undefined;
  const names = [...(text ?? "").matchAll(/^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*=/gm)];
  return names.length > 0 && names.every(([, name = ""]) => name in process.env);
}
