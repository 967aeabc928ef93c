// Prints the words with which Node answers a command from a build, and makes that build if need be.
// Where a command names no module and the project has no tasks, there is nothing to build, and callfn itself answers.
import { spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { join as quoted } from "shlex";

const [bin, builds, ...words] = process.argv.slice(2);
const SOURCE = /\.([cm]?[jt]s|[jt]sx)$/;

const isForBuild = (index) => [words[index], words[index - 1]].some((word) => /^--(setup|tsconfig)$/.test(word));
const isModule = (word, index) => SOURCE.test(word) && !isForBuild(index) && words[index - 1] !== "--import";
const module = words.find(isModule);
const rootOf = (folder) => (existsSync(join(folder, "package.json")) ? folder : rootOf(dirname(folder)));
const root = rootOf(resolve(module ?? "."));
const hasTasks = readFileSync(join(root, "package.json"), "utf8").includes('"tasks"');

function build(given) {
  const sources = readdirSync(".", { recursive: true }).filter(
    (name) => SOURCE.test(name) || /(package|config)\.json$/.test(name),
  );
  const state = [root, given, sources.map((name) => [name, statSync(name, { throwIfNoEntry: false })?.mtimeMs])];
  const done = join(builds, hash("sha1", JSON.stringify(state)));
  if (existsSync(done)) return done;
  const folder = `${done}-${process.pid}`;
  mkdirSync(builds, { recursive: true });
  const { status, stderr } = spawnSync(process.execPath, [bin, "--build", folder, ...given], { encoding: "utf8" });
  if (status !== 0) {
    process.stderr.write(stderr);
    process.exit(status);
  }
  // As in an image, the packages and the .env files are put beside it.
  for (const name of readdirSync(root).filter((one) => /^(node_modules$|\.env)/.test(one)))
    symlinkSync(join(root, name), join(folder, name));
  try {
    symlinkSync(folder, done);
  } catch {
    // Another test has made the same build meanwhile.
  }
  return done;
}

if (module || hasTasks) {
  const folder = build([...words.filter((_, index) => isForBuild(index)), ...(module ? [module] : [])]);
  const own = words.filter((_, index) => !isForBuild(index));
  const fromRoot = (word) => (word === module && root !== process.cwd() ? relative(root, resolve(word)) : word);
  console.log(quoted([join(folder, "callfn.js"), ...own.map(fromRoot)]));
} else console.log(quoted([bin, ...words]));
