import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** These need many cold starts, and have a command of their own. With no mode, all tests run. */
const LOADING = "test/cli/{never-stale,siblings,cache,code-cache,vite,loading,build-loading,modules,tsconfigs}.test.js";

/** These run again with each command answered by a build, and must pass as they are. */
const THROUGH_BUILD =
  "test/cli/{calling,instances,providers,setup,item-fields,backfills,batch,verdicts,results,journal,questions}.test.js";

/** But for these. A build shows no line of source, and refuses the rest since it needs the compiler. */
const NEED_THE_SOURCE = ["only the script's frames", "\\.ts#", "--no-config", "an import that fails for that"];

const INCLUDED = { loading: LOADING, build: THROUGH_BUILD };

export default defineConfig(({ mode }) => ({
  test: {
    include: [INCLUDED[mode] ?? "test/**/*.test.js"],
    exclude: ["test/frameworks/**", ...(mode === "usual" ? [LOADING] : [])],
    testNamePattern: mode === "build" ? new RegExp(`^(?!.*(${NEED_THE_SOURCE.join("|")}))`) : undefined,
    env: { TZ: "America/New_York" },
    // Most tests wait on a child process, and some of those on a timer.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
