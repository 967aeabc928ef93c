import { expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const { sh } = project({
  "tasks.ts": `console.error("LOADED");
    /** @alias db:reset */
    export function reset(mode: "soft" | "hard $(x)", options?: { dryRun?: boolean; level?: "it's" | "low" }) {}
    export const tools = { $cost() {}, count() {} };`,
  "lib/more.ts": "",
  "notes.txt": "",
});

/** Calls the script's function as bash would. `replaced` is what follows the last of bash's word breaks. */
const tab = (line, replaced) =>
  sh(`source <(callfn --completion bash); read -r -d '' COMP_LINE <<'END'
${line}|
END
    COMP_LINE=\${COMP_LINE%|}; COMP_POINT=\${#COMP_LINE}; _callfn callfn '${replaced}'; for one in "\${COMPREPLY[@]}"; do echo "$one"; done`);

test.each([
  ["callfn --ti", "--ti", "--timeout", "--time"],
  ["callfn --format ", "", "table", "csv"],
  ["callfn ", "", "lib/", "tasks.ts"],
  ["callfn --json lib/", "lib/", "lib/more.ts"],
  ["callfn tasks.ts too", "too", "tools.\\$cost", "tools.count"],
  ["callfn tasks.ts db:r", "r", "reset"],
  ["callfn tasks.ts reset ", "", "soft", "hard\\ \\$\\(x\\)"],
  ['callfn tasks.ts reset "h', "h", "hard \\$(x)"],
  ["callfn tasks.ts reset soft --", "--", "--mode", "--options", "--dry-run", "--no-dry-run", "--level", "--help"],
  ["callfn tasks.ts reset --level ", "", "it\\'s", "low"],
  ["callfn tasks.ts reset --level=l", "l", "low"],
  ["callfn absent.ts ", ""],
])("%s completes without loading the module", async (line, replaced, ...candidates) => {
  expect(await tab(line, replaced)).toEqual(printed(...candidates));
});

test("zsh and fish get candidates as they are, to quote for themselves", async () => {
  expect(
    await sh("callfn --complete zsh 'callfn tasks.ts reset h'; callfn --complete fish 'callfn tasks.ts db:'"),
  ).toEqual(printed("hard $(x)", "db:reset"));
});
