import { execFile, execFileSync } from "node:child_process";
import { readdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { makeFolder } from "../support/folder.js";

const NOBODY = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

/**
 * Moves these folders, by their new names, into one that stands for a production image, and deletes `source`. Nothing
 * in the image can be written until the test ends.
 */
export function image(folders, source, onTestFinished) {
  const root = makeFolder();
  for (const [name, folder] of Object.entries(folders)) renameSync(folder, join(root, name));
  rmSync(source, { recursive: true });
  execFileSync("chmod", ["-R", "a=rX", root]);
  onTestFinished(() => void execFileSync("chmod", ["-R", "u+w", root]));
  const entries = (folder) =>
    readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? entries(join(folder, entry.name)) : { entry, path: join(folder, entry.name) },
    );
  const paths = (isWanted) => entries(root).flatMap(({ entry, path }) => (isWanted(entry) ? relative(root, path) : []));
  return {
    files: () => paths((entry) => entry.isFile()),
    /** Where each link leads, from the image's top. It throws for one that leads nowhere. */
    targets: () =>
      paths((entry) => entry.isSymbolicLink()).map((link) => relative(root, realpathSync(join(root, link)))),
    /** Calls the build in `out` from another folder, as another user if possible, with no variables but these. */
    run: (words, env = {}) =>
      new Promise((resolve) => {
        const args = [join(root, "out/callfn.js"), ...words.split(" ")];
        execFile(process.execPath, args, { cwd: "/", env, ...NOBODY }, (error, stdout, stderr) =>
          resolve({ stdout, stderr: stderr.replace(/^progress: .*\n/gm, ""), status: error?.code ?? 0 }),
        ).stdin.end();
      }),
  };
}
