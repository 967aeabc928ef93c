import type { Field, Shape } from "./shape.ts";

/** A module that has been found on disk, or among Node's own. */
export interface Module {
  /** As the user wrote it. */
  word: string;
  kind: "file" | "package" | "builtin";
  /** The real path of the file that runs, or the `node:` name. */
  path: string;
  isSetup?: true;
  /** The path by which it was reached, if that goes through a symbolic link. */
  link?: string;
  /** In a build, the file from which a package's name is resolved. */
  importer?: string;
  format: "module" | "commonjs";
  tsconfig?: string;
  /** It came from `--tsconfig`, and so serves every file in place of the nearest. */
  hasGivenTsconfig?: true;
}

export interface Parameter extends Field {
  /** A rest parameter, whose shape is the list. */
  rest: boolean;
}

export interface Signature {
  parameters: Parameter[];
  /** The return type as TypeScript writes it. */
  returns: string;
  returnsNothing: boolean;
  /** It returns `any`, in a program that lacks packages. So those two may be wrong, unless the result was asked for. */
  isResultVague?: true;
  description: string;
  examples: string[];
  deprecated?: string;
  /** The question of `@confirm`, which may be empty. */
  confirm?: string;
}

/** For parameters that belong to no documented function. */
export const signatureOf = (parameters: Parameter[], returnsNothing = false): Signature => ({
  parameters,
  returns: "",
  returnsNothing,
  description: "",
  examples: [],
});

/** One step of the walk from a module's exports to what is called. An entry's key is known only once loaded. */
export type Step = { kind: "member" | "entry"; key: string } | { kind: "new" };

/** Where loaded code finds the very class that the user's code sees. */
export interface ClassRef {
  name: string;
  module: Module;
  steps: Step[];
}

/** The module of a ClassRef to a global, such as `Temporal.PlainDate`. It loads as `globalThis`. */
export const GLOBALS: Module = { word: "globalThis", kind: "builtin", path: "globalThis", format: "commonjs" };

/** Something that can be named on the command line. */
export interface Target {
  name: string;
  /** Its names by way of the default export, or from there by way of a named one: `default.up` and `up`. */
  otherNames?: string[];
  /** An `unknown` target has no declared type: it is called if it turns out to be a function. */
  kind: "function" | "class" | "value" | "unknown";
  steps: Step[];
  /** The overloads. A value has one signature, with no parameters. */
  signatures: Signature[];
  /** The overloads of the constructor that a `new` step runs. */
  constructors?: Signature[];
  /** Whether the setup file has a `construct` to ask for the instance first. */
  asksConstruct?: true;
  /** Whether what it gives goes through the setup file's `unwrap`. */
  unwraps?: true;
  /** Where loading the module would run the script's entry point, or this function. */
  entryCall?: EntryCall;
  /** The JSDoc types that could not be resolved, and so count as no type. */
  unresolvedInJsDoc?: string[];
  /** It is in a compiler's output, which has lost the types of its source. */
  isBareOutput?: true;
}

export interface EntryCall {
  line: number;
  text: string;
}

/** The answer to a search for a name. */
export type Lookup =
  | { kind: "found"; target: Target }
  | { kind: "unknown"; known: string[] }
  | { kind: "ambiguous"; matches: string[] }
  /** `isInDefault` says that the default export is made from it, as in `export default traced(name)`. */
  | { kind: "unexported"; isInDefault?: true }
  | { kind: "type-only" | "private" | "forbidden" }
  | { kind: "unconstructable"; className: string };

export interface Listing {
  functions: ListedFunction[];
  /** Exports that are not functions. `hasMembers` marks one with callable members that are not listed. */
  values: { name: string; type: string; hasMembers: boolean }[];
  /** Some exports are made at run time, where no type shows them. */
  incomplete: boolean;
}

export interface ListedFunction {
  name: string;
  aliases: string[];
  signatures: Signature[];
  /** A class with no method, such as a DTO or an error. */
  isBareClass?: boolean;
}

/** The options that change what code means when it runs. Only those that a tsconfig sets are there. */
export interface LoadConfig {
  /** With absolute targets, and `baseUrl` folded in as `*`. */
  paths?: Record<string, string[]>;
  jsx?: "react" | "react-jsx" | "react-jsxdev" | "preserve";
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
  strict?: boolean;
  experimentalDecorators?: boolean;
  emitDecoratorMetadata?: boolean;
  verbatimModuleSyntax?: boolean;
  /** Also set where `target` decides it. */
  useDefineForClassFields?: boolean;
  /** Whether it compiles to CommonJS without `esModuleInterop`. */
  lacksInterop?: boolean;
}

/** A file among the `files` of a referenced project takes its config, and any other the usual one. */
export interface ProjectConfig {
  usual: LoadConfig;
  referenced: { files: string[]; config: LoadConfig }[];
}

/** What the loader must know of a project, so that it agrees with the checker. */
export interface LoadPlan {
  /** The project's files that have a top-level `await`. */
  awaiting: string[];
  /** Files that run as ESM although their package says otherwise, because of such an `await`. */
  asModules: string[];
  /** The formats of the project's files that both the module and a setup file of another format import. */
  sharedFormats: Module["format"][];
  viteNeeds: ViteNeed[];
}

/** Something in a project file to which only Vite could give a meaning. */
export interface ViteNeed {
  file: string;
  /** The specifier, or `import.meta.env`. */
  text: string;
  /** An `alias` leads nowhere, and could as well be a package that isn't installed. */
  kind: "import" | "alias" | "meta";
}

/** An export of the setup file. It has `parameters` if it is a function that is called for its value. */
interface Provider {
  name: string;
  parameters: Parameter[] | undefined;
}

export interface SetupFile {
  module: Module;
  providers: Provider[];
  /** The parameters of `unwrap` after the outcome, if the file has one that can take an outcome. */
  unwrap?: Parameter[];
}

/** The exports of a setup file that are no values to supply. */
export const isHook = (name: string): boolean => name === "setup" || name === "around" || name === "construct";

/** Whether the items of `--each` fit their parameter. */
export type ItemsFit =
  | { kind: "fits" }
  | { kind: "not iterable"; typeName: string }
  | { kind: "mistyped"; typeName: string; wanted: string };

/** Whether an export fits the parameter that names it. */
export type Fit =
  { kind: "fits"; target: Target } | { kind: "mistyped"; typeName: string } | Exclude<Lookup, { kind: "found" }>;

export const shapesOf = (signatures: Signature[] = []): Shape[] =>
  signatures.flatMap((signature) => signature.parameters.map((parameter) => parameter.shape));

export const wantsYes = ({ signatures }: Target): boolean => signatures.some(({ confirm }) => confirm !== undefined);

export const shapesOfTarget = (target: Target): Shape[] => [
  ...shapesOf(target.signatures),
  ...shapesOf(target.constructors),
];
