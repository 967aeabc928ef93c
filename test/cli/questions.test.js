import { expect, test } from "vitest";
import { project } from "../support/shell.js";
import { KEYS, onTerminal } from "../support/terminal.js";

const { enter, down, ctrlC, ctrlD, ctrlU } = KEYS;
const migration = (name) => `/** @confirm */\nexport const up = () => "${name} is up";`;

const app = project(
  {
    "scripts/users.ts": `console.error("LOADED");
      /** Repeats a greeting.
       * @param times How often to say it */
      export const greet = (times: number, tone: "warm" | "dry") => tone.repeat(times);
      /** @confirm This can't be undone. */
      export const drop = (table: string) => "dropped " + table;
      export const tables = () => ["a", "b"];
      export class Account { user!: string; password!: string }
      /** @confirm */
      export const login = (apiToken: string, db: { url: URL; password: string }, accounts: Account[]) =>
        [apiToken, db.password, accounts[0].password].join().length;`,
    "migrations/1.ts": migration("one"),
    "migrations/2.ts": migration("two"),
    ".env.staging": "",
  },
  { type: "module", callfn: { tasks: ["scripts/*.ts"] } },
);
const talk = (...args) => onTerminal(app, ...args);
const YES = ["Yes", "y"];

test("--ask asks for the task and its arguments, again if refused, and stdout holds only the result", async () => {
  const { screen, status } = await talk(
    'result=$(callfn --ask); echo "[$result]"',
    ["Repeats a greeting.", enter],
    ["How often to say it", `two${enter}`],
    ['expects a number, got "two"', `${ctrlU}2${enter}`],
    ["dry", down + enter],
  );
  expect(screen).toMatch(/callfn greet --times=2 --tone=dry\nLOADED\n\[drydry\]\n$/);
  expect(status).toBe(0);
});

test("secrets show neither as they are typed, nor in the equal command, nor in the confirmation", async () => {
  const { screen } = await talk(
    "callfn --ask login hush1 --url pg://ann:hush2@db/main",
    ["db.password", `hush3${enter}`],
    ["accounts", `[{"user":"bo","password":"hush4"}]${enter}`],
    YES,
  );
  expect(screen).not.toContain("hush");
  expect(screen).toContain("user: 'bo'");
  expect(screen).toMatch(/\n17\n$/);
});

test.each([
  ["Ctrl-C", "--ask greet", "How often", ctrlC, 130],
  ["Ctrl-C", "drop users", "Yes", ctrlC, 130],
  ["Ctrl-D", "--ask greet 1", "dry", ctrlD, 2],
  ["Enter", "drop users", "Yes", enter, 2],
])("%s at callfn %s loads nothing and leaves the terminal as it was", async (_name, words, text, key, status) => {
  const { screen, raw } = await talk(
    `before=$(stty -g); callfn ${words}; echo "status $?"; [ "$before" = "$(stty -g)" ] && echo same`,
    [text, key],
  );
  expect(screen).toMatch(new RegExp(`status ${status}\nsame\n$`));
  expect(screen).not.toContain("LOADED");
  expect(raw.lastIndexOf("\x1b[?25h")).toBeGreaterThan(raw.lastIndexOf("\x1b[?25l"));
});

test.each([
  ["callfn --env staging --repeat 2 drop a", /drop\('a'\), 2 times.*--env staging.*can't be undone/s, "dropped a"],
  ["printf 'a\\nb\\n' | callfn --batch - drop", /size isn't known/, "dropped b"],
  ["printf 'a\\nb\\n' > rows.txt; callfn --threads 2 --batch rows.txt drop", /of 2 rows/, "dropped b"],
  ["callfn --each tables drop", /size isn't known/, "dropped b"],
  ["printf 'tables\\ndrop a\\ndrop b\\n' | callfn --batch - scripts/users.ts", /drop\('a'\)/, "dropped b"],
])("%s asks once, before anything loads", async (line, question, result) => {
  const { screen, status } = await talk(line, YES);
  const [before] = screen.split("LOADED");
  expect(before).toMatch(question);
  expect(screen).toContain(result);
  expect(status).toBe(0);
});

test("calls typed at the terminal share it with the question", async () => {
  const { screen, status } = await talk(
    "echo ready; callfn --batch - scripts/users.ts",
    ["ready", `drop a${enter}`],
    YES,
    ["dropped a", `drop b${enter}`],
    ["dropped b", ctrlD],
  );
  expect(screen).not.toContain("error");
  expect(status).toBe(0);
});

test("a glob asks about the modules that its journal leaves, and not at all if there are none", async () => {
  const { screen, status } = await talk(
    "callfn --yes --limit 1 --journal done 'migrations/*.ts' up; for _ in 1 2; do callfn --journal done 'migrations/*.ts' up; done",
    YES,
  );
  expect(screen).toMatch(/one is up.*up, in 1 module\n.*two is up/s);
  expect(status).toBe(0);
});

test("help says that a function asks first", async () => {
  expect((await app.sh("callfn drop --help")).stdout).toContain("Asks for a yes first, unless --yes");
});

test("with no terminal nothing waits, and --check and --yes ask nothing", async () => {
  const { stdout, stderr } = await app.sh(`alone() { setsid -w callfn "$@"; echo $?; }
    alone drop a; alone --ask greet; echo 'drop a' | alone --batch - scripts/users.ts; alone --check drop a; alone --yes drop a`);
  expect(stdout).toBe("2\n2\n2\ndrop('a')\n0\ndropped a\n0\n");
  expect(stderr).toMatch(/--yes.*--ask needs a terminal.*--yes/s);
});
