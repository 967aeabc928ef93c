import { describe, expect, test } from "vitest";
import { printed, project } from "../support/shell.js";

const FILES = {
  "page.ts": `import "server-only";
    import "./global.css";
    import styles, { card } from "./card.module.css";
    import logo from "./logo.svg";
    export const render = () => [styles.card, styles["no-such"], card, logo === import.meta.dirname + "/logo.svg"].join();`,
  "font.cjs": 'require("server-only");\nrequire("client-only");\nexports.name = () => require("./a.woff2").slice(-8);',
  "fonts.ts": `import { Inter, Roboto_Mono as Mono } from "next/font/google";
    import localFont from "next/font/local";
    const fonts = [Inter({ variable: "--inter" }).variable, Mono().style.fontFamily, localFont({ src: "a" }).className];
    export const names = () => fonts.join();`,
  "mapped/tsconfig.json": {
    compilerOptions: {
      paths: { "next/font/local": ["./own.ts"], "cloudflare:workers": ["./own.ts"], "#imports": ["./own.ts"] },
    },
  },
  "mapped/own.ts": 'export const own = "own";',
  "mapped/use.ts": `import { own } from "next/font/local";
    import { own as env } from "cloudflare:workers";
    import { own as auto } from "#imports";
    export const all = () => [own, env, auto].join();`,
  "worker.ts": 'import { env } from "cloudflare:workers";\nexport const f = () => env;',
  "nuxt.ts": 'import { useStorage } from "#imports";\nexport const f = () => useStorage();',
  "whole.mts":
    'const whole = { f: () => "whole" };\nexport { whole as "module.exports" };\nexport const f = () => "named";',
  "a.woff2": "wOF2",
  "global.css": "body { margin: 0 }",
  "card.module.css": ".card { color: red }",
  "logo.svg": "<svg/>",
  "node_modules/server-only/index.js": 'throw new Error("not on a server");',
  "then.ts": "export const then = (step: string) => step;",
  "answer.ts": "export enum Answer { Final = 42 }",
  "child.ts": 'import { Answer } from "./answer.js";\nprocess.send?.(Answer.Final, () => process.disconnect());',
  "parent.ts": `import { fork } from "node:child_process";
    import { once } from "node:events";
    export const ask = async () => (await once(fork(import.meta.dirname + "/child.ts"), "message"))[0];`,
  "orm/tsconfig.json": { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
  "orm/user.entity.ts":
    "const Column = (): PropertyDecorator => () => {};\nexport class User { @Column() age!: number; }",
  "late.ts": `export async function typeOf(entity: string) {
      let name;
      Object.assign(Reflect, { metadata: (_: string, type: Function) => () => { name = type.name; } });
      await import(\`./orm/\${entity}.entity.ts\`);
      return name;
    }`,
  "optional.cjs": 'exports.has = () => { try { return require("absent"); } catch (error) { return error.code; } };',
  ".hidden/tsconfig.json": { compilerOptions: { jsx: "react", jsxFactory: "h" } },
  ".hidden/view.tsx": "const h = (tag: string) => tag;\nexport const View = () => <b />;",
};

describe.each(["module", "commonjs"])("in a package of type %s, cold and warm", (type) => {
  const { sh } = project(FILES, { type });

  test.each([
    ["worker.ts", "needs Cloudflare's Workers runtime"],
    ["nuxt.ts", "#imports needs the build of Nuxt or Nitro"],
  ])("%s says what its import needs", async (module, need) => {
    expect(await sh(`callfn ${module} f`)).toEqual({ stdout: "", stderr: expect.stringContaining(need), status: 3 });
  });

  test.each([
    ["page.ts render", "card,no-such,card,true"],
    ["whole.mts f", "named"],
    ["fonts.ts names", "Inter_variable,'Roboto Mono',local"],
    ["mapped/use.ts all", "own,own,own"],
    ["font.cjs name", "/a.woff2"],
    ["then.ts then rest", "rest"],
    ["parent.ts ask", "42"],
    ["late.ts typeOf user", "Number"],
    ["optional.cjs has", "MODULE_NOT_FOUND"],
    [".hidden/view.tsx View", "b"],
  ])("%s", async (words, output) => {
    expect(await sh(`callfn ${words}; callfn ${words}`)).toEqual(printed(output, output));
  });
});

test.each([
  ["await.ts", /top-level await in await\.ts/],
  ["sent.ts", /sent elsewhere as text/],
  ["missing.ts", /absent[\s\S]*inner\.ts/],
])("the failure of %s names its cause", async (module, cause) => {
  const { sh } = project(
    {
      "await.ts": 'import "./old.ts";\nawait 1;\nexport const f = () => 1;',
      "old.ts": 'require("./await2.ts");\nexport {};',
      "await2.ts": "await 1;\nexport {};",
      "sent.ts":
        "const g = () => { const inner = () => 1; return inner(); };\nnew Function('(' + g + ')()')();\nexport const f = g;",
      "missing.ts": 'import "./inner";\nexport const f = () => 1;',
      "inner.ts": 'import "./absent";',
    },
    {},
  );
  expect(await sh(`callfn ${module} f`)).toEqual({ stdout: "", stderr: expect.stringMatching(cause), status: 3 });
});

describe("import * of a CommonJS function", () => {
  const decorators = { module: "commonjs", experimentalDecorators: true, emitDecoratorMetadata: true };
  const plain = 'import * as twice from "twice";\nexport const f = () => typeof twice;';
  const { sh } = project(
    {
      "tsconfig.json": { compilerOptions: decorators },
      "node_modules/twice/index.js": "module.exports = (n) => 2 * n;\nmodule.exports.factor = 2;",
      "plain.ts": plain,
      "decorated.ts": `${plain}\n@((_: unknown) => {}) class Service {}`,
      "defaults.ts": `import * as a from "twice";
        import * as b from "twice";
        import c, { factor } from "twice";
        const { default: second } = b;
        export const f = () => a.default(second(c(factor)));`,
      "interop/tsconfig.json": { compilerOptions: { ...decorators, esModuleInterop: true } },
      "interop/plain.ts": plain,
    },
    {},
  );

  test.each([
    ["plain.ts", "function"],
    ["decorated.ts", "function"],
    ["defaults.ts", "16"],
    ["interop/plain.ts", "object"],
  ])("in %s gives %s", async (module, output) => {
    expect(await sh(`callfn ${module} f; callfn ${module} f`)).toEqual(printed(output, output));
  });
});
