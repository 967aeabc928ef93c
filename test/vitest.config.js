import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** These need many cold starts, and have a command of their own. With neither mode, all tests run. */
const LOADING = "test/cli/{never-stale,siblings,cache,code-cache,vite,loading,modules,tsconfigs}.test.js";

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "loading" ? LOADING : "test/**/*.test.js"],
    exclude: ["test/frameworks/**", ...(mode === "usual" ? [LOADING] : [])],
    env: { TZ: "America/New_York" },
    // Most tests wait on a child process, and some of those on a timer.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
