/* Every kind of value that exists only at the time of the call, and all that is asked of one until then. */
import type { ClassRef, Module, Step } from "./catalog.ts";
import type { Built, ShapeOf } from "./shape.ts";

/** How an instance is made from what was written. */
export type Maker =
  /** Its fields are assigned, or else are the one `argument` of its constructor. */
  | { as: "data"; ref: ClassRef; by?: "argument" }
  | { as: "value"; ref: ClassRef; by: "from" | "new" }
  /** `ref` is a subclass. */
  | { as: "Request"; ref?: ClassRef }
  | { as: "Headers" | "URLSearchParams" | "FormData"; ref?: undefined }
  | { as: "File"; ref?: undefined };

export type Need =
  | { kind: "callback" }
  /** `from` may hold placeholders itself. `unless` is what the word means if it turns out to name an export.
   * `added` are the fields that `--partial` put in, which give way to any that the instance has. */
  | {
      kind: "made";
      maker: Maker;
      from: unknown;
      at: string;
      where?: string;
      unless?: NeedOf<"export">;
      added?: string[];
    }
  | { kind: "signal" }
  /** In stored or shared arguments, a slot that callfn fills at the call. Only the signature says with what.
   * `blank` is an object that `--partial` adds only then, so that it is no part of how the call is known. */
  | { kind: "slot"; blank?: object }
  /** In a row that a queue stores, a part that the command line gives, or the element at `index` of one. */
  | { kind: "shared"; index?: number }
  /** An item of `--each`, which is passed as it is. The place where items will go has a `label` instead.
   * `knownAs` is the item before any call could change it. */
  | { kind: "item"; value?: unknown; label?: string; knownAs?: unknown }
  /** From the setup file: a provider's value, or an instance from its `construct`. */
  | { kind: "provided"; name: string }
  | { kind: "built"; built: Built }
  /** `source` is filled in once the name has been checked. */
  | { kind: "export"; word: string; at: string; shape: ShapeOf<"export">; source?: { module: Module; steps: Step[] } }
  /** `label` is the file that is streamed, or the parameter that was given `elements`. Stdin opens only `once`.
   * `digest` is of a file's content.
   * `failure` keeps bad input from passing unnoticed if the function catches it. */
  | {
      kind: "stream";
      label: string;
      elements?: unknown[];
      /** Present if its elements may hold instances to make, with the classes of those. */
      classes?: ClassRef[];
      once: boolean;
      open(): unknown;
      close?(): void;
      digest?(): string;
      failure?: Error;
    };

export type NeedOf<Name extends Need["kind"]> = Need & { kind: Name };

type Inner = (value: unknown) => unknown;
type List = (values: unknown[]) => string;

interface Rules<One extends Need> {
  /** The export of the setup file that gives its value. */
  provider?(need: One): string;
  /** The modules to load before the call. */
  modules?(need: One): Module[];
  /** Whether instances of classes are made for it. */
  makes?(need: One): boolean;
  /** As `--check` shows it. */
  shown(need: One, list: List, setup: string): string;
  /** Its part of a call's digest, which must never change. With none, adding it to a function makes no new call. */
  digest?(need: One, formOf: Inner, nameOf: (module: Module) => string): unknown;
  /** What a stored argument must still have once it has been converted again. */
  compared?(need: One, formOf: Inner): unknown;
  /** The same need with the value that it holds changed, which is how that is encoded and decoded. */
  withContent?(need: One, change: Inner): One;
  /** What follows its kind in a queue, and the inverse. Users keep queues. With none, it is stored as a slot. */
  stored?: { write(need: One): unknown[]; read(parts: unknown[]): One };
  /** What it is called where it is refused: by a queue, to which only the command line can give it, or by a thread. */
  unstorable?: string;
  unsendable?: string;
}

const NEEDS: { [Name in Need["kind"]]: Rules<NeedOf<Name>> } = {
  callback: { shown: () => "<callback>" },
  signal: { shown: () => "<AbortSignal>" },
  slot: { shown: () => "<filled in by callfn>" },
  provided: { provider: ({ name }) => name, shown: ({ name }, _list, setup) => `<${name} from ${setup}>` },
  built: {
    provider: () => "construct",
    shown: ({ built }, _list, setup) => `<${built.class.name} from construct in ${setup}>`,
  },
  shared: {
    shown: () => "<shared>",
    stored: {
      write: ({ index }) => (index === undefined ? [] : [index]),
      read: ([index]) => ({ kind: "shared", index: index === undefined ? undefined : Number(index) }),
    },
  },
  item: {
    shown: ({ label }) => `<each item of ${label}>`,
    digest: ({ label, value, knownAs = value }, formOf) => formOf(label === undefined ? knownAs : undefined),
    compared: () => ["item"],
    withContent: (need, change) => ({ ...need, value: change(need.value) }),
    stored: { write: ({ value }) => [value], read: ([value]) => ({ kind: "item", value }) },
  },
  made: {
    modules: ({ maker }) => (maker.ref ? [maker.ref.module] : []),
    makes: () => true,
    shown: showMade,
    // A data class is known by its fields alone, so an interface may become one.
    digest: ({ maker, from }, formOf) => (maker.as === "data" ? formOf(from) : [maker.as, formOf(from)]),
    compared: ({ from }, formOf) => formOf(from),
    withContent: (need, change) => ({ ...need, from: change(need.from) }),
    stored: {
      write: ({ maker, from, added }) => (added ? [maker.as, from, added] : [maker.as, from]),
      read: ([as, from, added]) => ({
        kind: "made",
        maker: { as } as Maker,
        from,
        at: "",
        added: Array.isArray(added) ? added.map(String) : undefined,
      }),
    },
  },
  export: {
    modules: ({ source }) => (source ? [source.module] : []),
    shown: ({ word }) => word,
    digest: ({ source }, _formOf, nameOf) =>
      source && ["export", nameOf(source.module), ...source.steps.map((step) => ("key" in step ? step.key : ""))],
    compared: ({ word }) => ["export", word],
    unstorable: "the name of an export",
  },
  stream: {
    modules: ({ classes = [] }) => classes.map((ref) => ref.module),
    makes: ({ classes }) => classes !== undefined,
    shown: ({ elements, label }, list) => `<stream of ${elements ? list(elements) : label}>`,
    digest: ({ elements, digest }, formOf) => ["stream", elements?.map(formOf) ?? digest?.()],
    compared: ({ label, elements }, formOf) => ["stream", label, formOf(elements)],
    unstorable: "a stream",
    unsendable: "a stream",
  },
};

export const rulesOf = (need: Need) => NEEDS[need.kind] as Rules<Need>;

/** The need that a queue holds under this kind, if any is stored so. */
export const storedNeed = ([kind, ...parts]: unknown[]): Need | undefined =>
  typeof kind === "string" ? NEEDS[kind as Need["kind"]]?.stored?.read(parts) : undefined;

function showMade({ maker, from }: NeedOf<"made">, list: List): string {
  const name = maker.ref?.name ?? maker.as;
  if (maker.as === "data" && !maker.by) return `${name} ${list([from])}`;
  if (maker.as === "File") return `<File ${(from as { name: string }).name}>`;
  if (maker.as === "value" && maker.by === "from") return `${name}.from(${list([from])})`;
  if (maker.as !== "Request") return `new ${name}(${list([from])})`;
  const { url, ...init } = from as { url: string };
  return `new ${name}(${list([url, init])})`;
}
