// The things in a project that can change between two calls. Each imports `from` in its own folder's app/use.ts, and
// has states, named for the value `v` that the import then gives. In the state "fails" there is no value.
// A state is the folder's files, and perhaps the project's `compilerOptions` and Node's `options`, in which HERE is
// the folder.

const esm = (value) => `export const v = "${value}";`;
const cjs = (value) => `exports.v = "${value}";`;
const passOn = (from) => `exports.v = require("${from}").v;`;
const link = (target) => ({ linkTo: target });
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
const states = (names, make) => Object.fromEntries(names.split(" ").map((name) => [name, make(name)]));
const oneOrTwo = (make) => states("one two", make);

const TS = { "one.ts": esm("one"), "two.ts": esm("two") };
const JS = { "one.js": cjs("one"), "two.js": cjs("two") };
const FORMAT = 'typeof module === "object" ? "commonjs" : "module"';
const FIELDS = 'class A { x?: number }\nexport const v = "x" in new A() ? "defined" : "assigned";';

const HOOKS = {
  ...under("app", { ...TS, "x.ts": esm("real") }),
  "hooks.mjs": `export const resolve = (name, context, next) =>
    next(name.replace(/x\\.ts$/, context.parentURL?.includes("HERE") ? "one.ts" : "$&"), context);`,
  "preload.cjs": `const Module = require("node:module");
    const resolve = Module._resolveFilename;
    Module._resolveFilename = (name, parent, ...rest) =>
      resolve(name.replace(/x\\.ts$/, parent?.filename?.includes("HERE") ? "one.ts" : "$&"), parent, ...rest);
    if (require("node:worker_threads").isMainThread) Module.register("./hooks.mjs", "file://" + __filename);`,
};

const CONDITIONS = { "plain.js": cjs("plain"), ...JS };
const conditional = (name) => ({ [`${name}-one`]: "./one.js", [`${name}-two`]: "./two.js", default: "./plain.js" });
const conditions = (name, files) => ({
  plain: files,
  ...oneOrTwo((v) => ({
    ...files,
    options: ["--conditions=", "--conditions ", "-C ", '"-C" '].map((flag) => `${flag}${name}-${v}`),
  })),
});

/** These import no package. */
export const IN_THE_PROJECT = {
  edit: { from: "./x.ts", states: { ...oneOrTwo((v) => ({ "app/x.ts": esm(v) })), fails: {} } },
  json: { from: "./x.json", states: oneOrTwo((v) => ({ "app/x.json": JSON.stringify({ v }) })) },
  "ts-beside-js": {
    from: "./x.js",
    states: { js: { "app/x.js": esm("js") }, ts: { "app/x.js": esm("js"), "app/x.ts": esm("ts") } },
  },
  "file-beside-folder": {
    from: "./x",
    states: {
      index: { "app/x/index.ts": esm("index") },
      file: { "app/x/index.ts": esm("index"), "app/x.ts": esm("file") },
    },
  },
  "linked-file": { from: "./x.ts", states: oneOrTwo((v) => ({ ...TS, "app/x.ts": link(`../${v}.ts`) })) },
  "linked-json": {
    from: "./x.json",
    states: oneOrTwo((v) => ({
      "one.json": '{"v":"one"}',
      "two.json": '{"v":"two"}',
      "app/x.json": link(`../${v}.json`),
    })),
  },
  "linked-folder": {
    from: "./current/x.ts",
    states: oneOrTwo((v) => ({ "one/x.ts": esm("one"), "two/x.ts": esm("two"), "app/current": link(`../${v}`) })),
  },
  "chain-of-links": {
    from: "./x.ts",
    states: oneOrTwo((v) => ({ ...TS, "app/x.ts": link("../middle/x.ts"), "middle/x.ts": link(`../${v}.ts`) })),
  },
  "earlier-paths-target": {
    from: "@earlier/x",
    compilerOptions: { paths: { "@earlier/*": ["./HERE/first/deep/*", "./HERE/second/*"] } },
    states: {
      second: { "second/x.ts": esm("second") },
      first: { "second/x.ts": esm("second"), "first/deep/x.ts": esm("first") },
    },
  },
  "changed-paths": {
    from: "@changed",
    states: oneOrTwo((v) => ({ ...TS, compilerOptions: { paths: { "@changed": [`./HERE/${v}.ts`] } } })),
  },
  "nearer-tsconfig": {
    from: "@nearer",
    compilerOptions: { paths: { "@nearer": ["./HERE/one.ts"] } },
    states: {
      one: TS,
      two: { ...TS, "app/tsconfig.json": { compilerOptions: { paths: { "@nearer": ["../two.ts"] } } } },
    },
  },
  "tsconfig-option": {
    from: "./x.ts",
    states: states("defined assigned", (v) => ({
      "app/x.ts": FIELDS,
      compilerOptions: { useDefineForClassFields: v === "defined" },
    })),
  },
  "tsconfig-base": {
    from: "./x.tsx",
    states: oneOrTwo((v) => ({
      "app/x.tsx": 'const one = () => "one", two = () => "two";\nexport const v = <p />;',
      "app/tsconfig.json": { extends: "../base.json" },
      "base.json": { compilerOptions: { jsx: "react", jsxFactory: v } },
    })),
  },
  "nearer-manifest": {
    from: "./x.ts",
    states: states("commonjs module", (type) => ({
      "app/x.ts": 'export const v = import("../lib/deep/x.ts").then((m: any) => m.v ?? m.default.v);',
      "lib/deep/x.ts": `export const v = ${FORMAT};`,
      "lib/package.json": {},
      ...(type === "module" && { "lib/deep/package.json": { type } }),
    })),
  },
  "own-conditions": {
    from: "#x",
    states: conditions("own", {
      ...under("app", CONDITIONS),
      "app/package.json": { imports: { "#x": conditional("own") } },
    }),
  },
  hooks: {
    from: "./x.ts",
    states: {
      real: HOOKS,
      one: {
        ...HOOKS,
        options: ["--require ", "--require=", "-r ", "--import ", "--import=", '"--import" '].map(
          (flag) => `${flag}./HERE/preload.cjs`,
        ),
        isBrief: true,
      },
    },
  },
};

const installed = (files, manifest = {}, folder = "node_modules/p") =>
  under(folder, { "package.json": { name: "p", ...manifest }, ...files });
const simple = (value, folder) => installed({ "index.js": cjs(value) }, {}, folder);
const PNPM = "node_modules/.pnpm";

export const IN_PACKAGES = {
  patched: { from: "p", states: { ...oneOrTwo((v) => simple(v)), fails: installed({}) } },
  reinstalled: {
    from: "p",
    isRewritten: true,
    states: {
      one: installed({ "index.js": passOn("./x"), "x/index.js": cjs("one") }),
      two: installed({ "index.js": passOn("./x"), "x.js": cjs("two") }),
    },
  },
  "patch-adds-file": {
    from: "p",
    states: {
      one: installed({ "index.js": passOn("./lib/x"), "lib/x/index.js": cjs("one") }),
      two: installed({ "index.js": passOn("./lib/x"), "lib/x/index.js": cjs("one"), "lib/x.js": cjs("two") }),
    },
  },
  "patch-changes-import": {
    from: "p",
    states: oneOrTwo((v) =>
      installed(
        { "index.js": `export { v } from "./${v}.js";`, "one.js": esm("one"), "two.js": esm("two") },
        { type: "module" },
      ),
    ),
  },
  main: { from: "p", states: oneOrTwo((v) => installed(JS, { main: `${v}.js` })) },
  "inner-main": {
    from: "p",
    states: oneOrTwo((v) =>
      installed({ "index.js": passOn("./lib"), ...under("lib", { ...JS, "package.json": { main: `${v}.js` } }) }),
    ),
  },
  exports: {
    from: "p/x",
    states: {
      ...oneOrTwo((v) => installed(JS, { exports: { "./x": `./${v}.js` } })),
      fails: installed(JS, { exports: { "./y": "./one.js" } }),
    },
  },
  imports: {
    from: "p",
    states: oneOrTwo((v) => installed({ ...JS, "index.js": passOn("#x") }, { imports: { "#x": `./${v}.js` } })),
  },
  type: {
    from: "./x.ts",
    states: states("commonjs module", (type) => ({
      ...installed({ "index.js": `globalThis.formatOfP = ${FORMAT};` }, { type }),
      "app/x.ts": 'export const v = import("p").then(() => (globalThis as any).formatOfP);',
    })),
  },
  "nearer-package": {
    from: "p",
    states: { far: simple("far"), near: { ...simple("far"), ...simple("near", "app/node_modules/p") } },
  },
  "nested-package": {
    from: "q",
    states: states("hoisted nested", (v) => ({
      ...simple("hoisted"),
      ...installed({ "index.js": passOn("p") }, { name: "q" }, "node_modules/q"),
      ...(v === "nested" && simple("nested", "node_modules/q/node_modules/p")),
    })),
  },
  "linked-package": {
    from: "p",
    states: oneOrTwo((v) => ({
      ...simple("one", `${PNPM}/p@one/node_modules/p`),
      ...simple("two", `${PNPM}/p@two/node_modules/p`),
      "node_modules/p": link(`.pnpm/p@${v}/node_modules/p`),
    })),
  },
  "linked-dependency": {
    from: "q",
    states: oneOrTwo((v) => ({
      ...simple("one", `${PNPM}/p@one/node_modules/p`),
      ...simple("two", `${PNPM}/p@two/node_modules/p`),
      ...installed({ "index.js": passOn("p") }, { name: "q" }, `${PNPM}/q/node_modules/q`),
      [`${PNPM}/q/node_modules/p`]: link(`../../p@${v}/node_modules/p`),
      "node_modules/q": link(".pnpm/q/node_modules/q"),
    })),
  },
  "optional-package": {
    from: "q",
    states: states("missing present", (v) => ({
      ...installed({ "index.js": `try { ${passOn("p")} } catch { ${cjs("missing")} }` }, {}, "node_modules/q"),
      ...(v === "present" && simple("present")),
    })),
  },
  "alias-over-package": {
    from: "aliased",
    compilerOptions: { paths: { aliased: ["./HERE/lib/own"] } },
    states: states("package own", (v) => ({
      ...simple("package", "node_modules/aliased"),
      ...(v === "own" && { "lib/own.ts": esm("own") }),
    })),
  },
  conditions: { from: "p", states: conditions("p", installed(CONDITIONS, { exports: conditional("p") })) },
};

const inLib = (files) => under("lib", { "package.json": { type: "commonjs" }, ...files });

/** These are made by the run itself, or show only in a type or in the whole of a module's exports. */
export const OUT_OF_SIGHT = {
  "manifest-changed-in-a-run": {
    from: "../lib/x.js",
    // Node has read the old one by then, so only later runs see the change.
    isMadeByARun: true,
    states: oneOrTwo((v) => ({
      ...installed({ ...JS, "old.js": cjs("old") }, { exports: { "./*": "./old.js" } }),
      "next.json": { exports: { "./*": "./old.js", "./x": `./${v}.js` } },
      ...inLib({
        "x.js": `const { readFileSync: read, writeFileSync: write } = require("fs");
          const [from, to] = ["HERE/next.json", "HERE/node_modules/p/package.json"];
          exports.v = import("p/before-${v}").then(async () => {
            if (!read(from).equals(read(to))) write(to, read(from));
            return (await import("p/x")).v;
          });`,
      }),
    })),
  },
  "written-then-required": {
    from: "../lib/x.js",
    states: states("index file", (v) =>
      inLib({
        "made/index.js": cjs("index"),
        "writer.js": `require("fs").${v === "file" ? `writeFileSync("HERE/lib/made.ts", '${esm("file")}')` : 'rmSync("HERE/lib/made.ts", { force: true })'};`,
        "x.js": `require("./writer.js");\n${passOn("./made")}`,
      }),
    ),
  },
  "export-named-module.exports": {
    from: "../lib/x.js",
    states: states("named whole", (v) =>
      inLib({
        "x.js": passOn("./inner/x.ts"),
        "inner/x.ts": `const whole = { v: "whole" };\nexport { whole as "module.exports" };\n${esm("named")}`,
        "inner/package.json": { type: v === "whole" ? "module" : "commonjs" },
      }),
    ),
  },
  "package-named-like-a-builtin": {
    from: "./x.ts",
    states: states("Object String", (v) => ({
      ...simple("other"),
      ...(v === "String" && { "node_modules/domain/user.d.ts": "export type Id = string;" }),
      "app/tsconfig.json": { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      "app/x.ts": `import type { Id } from "domain/user";
        export let v = "";
        Object.assign(Reflect, { metadata: (_: string, type: Function) => () => { v = type.name; } });
        const Column: PropertyDecorator = () => {};
        export class User { @Column id!: Id; }`,
    })),
  },
};
