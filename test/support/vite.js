import { expect, test } from "vitest";
import { lines } from "./shell.js";

/** An application in web/, whose config prints, asks for a watcher and leaves a timer. */
export const VITE_APP = {
  "node_modules/server-only/package.json": { name: "server-only" },
  "node_modules/server-only/index.js": 'throw new Error("not on a server");',
  "web/vite.config.js": `
    import { resolve } from "node:path";
    console.log("configuring");
    globalThis.startedIn = process.cwd();
    const answer = {
      name: "answer",
      config: () => ({ server: { watch: {}, hmr: true } }),
      configureServer() { setInterval(() => {}, 1000); },
      resolveId: (id) => (id === "virtual:answer" ? "\\0answer" : undefined),
      load: (id) => (id === "\\0answer" ? "export default 42" : undefined),
    };
    export default { plugins: [answer], resolve: { alias: { parts: resolve("parts") } } };`,
  "web/.env": "VITE_NAME=ann",
  "web/note.txt": "note",
  "web/parts/count.ts": "export const count = { value: 0 };",
  "web/setup.ts": 'import { count } from "./parts/count"; count.value++;',
  "web/tsconfig.json": { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
  "web/model.ts": `
    export const types: string[] = [];
    Object.assign(Reflect, { metadata: (_key: string, type: Function) => () => void types.push(type.name) });
    const column = (..._: unknown[]) => {};
    export class User { @column born?: Date; }`,
  "web/m.ts": `import "server-only";
    import { basename } from "node:path";
    import answer from "virtual:answer";
    import { count } from "parts/count";
    import note from "./note.txt?raw";
    import { types } from "./model";
    interface Gone {
      never: true;
    }
    export function fail(): never {
      throw new Error("no");
    }
    export function all() {
      const places = [basename(globalThis.startedIn), basename(process.cwd())];
      const files = Object.keys(import.meta.glob("./parts/*.ts"));
      console.log([answer, note, import.meta.env.VITE_NAME, count.value, ...files, ...types, ...places].join(" "));
    }
    export const where = (id: number) => [id, basename(globalThis.startedIn), basename(process.cwd())].join(" ");
    export const then = () => process.getActiveResourcesInfo().filter((name) => /TCP|FSEvent/.test(name)).length;`,
  "elsewhere/rows.jsonl": lines("[1]", "[2]", "[3]"),
};

/** What must hold under every version of Vite. `makeProject` gives VITE_APP with one of them installed. */
export function viteCases(makeProject) {
  test("Vite starts in its own folder, serves the module and its preloads, and lets the process end", async () => {
    const { sh } = makeProject();
    for (const _ of ["cold", "warm"]) {
      expect(await sh("cd elsewhere && callfn --import ../web/setup.ts ../web/m.ts all")).toEqual({
        stdout: "42 note ann 1 ./parts/count.ts Date web elsewhere\n",
        stderr: "configuring\n",
        status: 0,
      });
    }
  });

  test("a module may export then, and no port or watcher is open", async () => {
    expect(await makeProject().sh("callfn web/m.ts then")).toMatchObject({ stdout: "0\n", status: 0 });
  });

  test("a stack points at the source", async () => {
    const { stderr, status } = await makeProject().sh("callfn web/m.ts fail");
    expect(stderr).toMatch(/web\/m\.ts:11:\d+\)?\n +11 \| throw new Error\("no"\);/);
    expect(status).toBe(1);
  });

  test("each thread starts Vite in its folder, and calls in the user's", async () => {
    const line = "cd elsewhere && callfn --threads 2 --batch rows.jsonl ../web/m.ts where";
    expect(await makeProject().sh(line)).toMatchObject({
      stdout: lines("1 web elsewhere", "2 web elsewhere", "3 web elsewhere"),
      status: 0,
    });
  });
}
