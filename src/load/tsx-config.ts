import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { cacheFolder } from "../cache/store.ts";
import type { LoadPlan } from "../model/catalog.ts";

/**
 * tsx gets the options as the checker read them, in a file that covers all of the project's sources: it ignores a
 * tsconfig for files outside its `include`. With nowhere to write, it gets the project's own.
 */
export function withConfigFile(
  { compilerOptions, files }: LoadPlan,
  fallback: string | undefined,
  use: (tsconfig: string | undefined) => void,
): void {
  const include = [
    ...new Set([...(fallback ? [fallback] : []), ...files].map((file) => join(dirname(file), "**", "*"))),
  ];
  const text = JSON.stringify({ compilerOptions, files, include });
  for (const parent of [tmpdir(), cacheFolder()]) {
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(parent ?? tmpdir(), "callfn-"));
      writeFileSync(join(folder, "tsconfig.json"), text);
    } catch {
      if (folder) rmSync(folder, { recursive: true, force: true });
      continue;
    }
    try {
      use(join(folder, "tsconfig.json"));
      return;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  use(fallback);
}
