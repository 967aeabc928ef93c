import { dirname, join, resolve } from "node:path";
import { textIfReadable } from "./read-text.ts";

/** An image has no repository, but its builder or its platform may say what it was built from. */
const VARIABLES = ["GIT_COMMIT", "GITHUB_SHA", "CI_COMMIT_SHA", "CIRCLE_SHA1", "BUILDKITE_COMMIT", "SOURCE_COMMIT"];

const isCommit = (text: string | undefined) => text !== undefined && /^[\da-f]{7,64}$/.test(text);

/** The commit that is checked out in a folder. It is read without git, which takes long to start and may be missing. */
export function commitAt(folder: string): string | undefined {
  return [checkedOut(folder), ...VARIABLES.map((name) => process.env[name])].find(isCommit);
}

function checkedOut(folder: string): string | undefined {
  // In a work tree or a submodule, .git is a file that names the real one.
  const git = resolve(folder, textOf(join(folder, ".git"))?.replace(/^gitdir: /, "") ?? ".git");
  const head = textOf(join(git, "HEAD"));
  if (head === undefined) return dirname(folder) === folder ? undefined : checkedOut(dirname(folder));
  if (!head.startsWith("ref: ")) return head;
  const branch = head.slice("ref: ".length);
  const common = resolve(git, textOf(join(git, "commondir")) ?? ".");
  const packed = () => textOf(join(common, "packed-refs"))?.split("\n") ?? [];
  const line = textOf(join(common, branch)) ?? packed().find((one) => one.endsWith(` ${branch}`));
  return line?.split(" ")[0];
}

const textOf = (path: string) => textIfReadable(path)?.trim();
