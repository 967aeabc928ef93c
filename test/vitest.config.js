import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { globSync } from "tinyglobby";
import { defineConfig } from "vitest/config";

/** These need many cold starts, and have a command of their own. With no mode, all tests run. */
const LOADING = "test/cli/{never-stale,siblings,cache,code-cache,vite,loading,build-loading,modules,tsconfigs}.test.js";

/** These run again with each command answered by a build, and must pass as they are. */
const THROUGH_BUILD =
  "test/cli/{calling,instances,providers,setup,item-fields,backfills,batch,verdicts,results,journal,questions}.test.js";

/** But for these. A build shows no line of source, and refuses the rest since it needs the compiler. */
const NEED_THE_SOURCE = ["only the script's frames", "\\.ts#", "--no-config", "an import that fails for that"];

const INCLUDED = { loading: LOADING, build: THROUGH_BUILD };

/** A file that mocks or stubs gets a process of its own. The others share a few, since each takes half a second to start. */
const replacesThings = (file) => /\bvi\.\w/.test(readFileSync(file, "utf8"));

export default defineConfig(({ mode }) => {
  const ignore = ["test/frameworks/**", ...(mode === "usual" ? [LOADING] : [])];
  const files = globSync(INCLUDED[mode] ?? "test/**/*.test.js", { ignore });
  const each = {
    env: { TZ: "America/New_York", MODE: mode },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  };
  const shared = { isolate: false, setupFiles: "test/support/fresh-modules.js" };
  return {
    test: {
      testNamePattern: mode === "build" ? new RegExp(`^(?!.*(${NEED_THE_SOURCE.join("|")}))`) : undefined,
      // Most tests wait on a child process, and some of those on a timer.
      maxWorkers: availableParallelism() + 1,
      projects: [
        { test: { ...each, ...shared, name: "shared", include: files.filter((file) => !replacesThings(file)) } },
        { test: { ...each, name: "alone", include: files.filter(replacesThings) } },
      ],
    },
  };
});
