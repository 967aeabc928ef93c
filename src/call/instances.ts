import { needOf } from "../model/call.ts";
import { type ClassRef, GLOBALS } from "../model/catalog.ts";
import { mapValue } from "../model/encoding.ts";
import { BadInput, LoadError, UsageError } from "../model/errors.ts";
import type { NeedOf } from "../model/needs.ts";
import { memberOf, messageOf, setOwn } from "../model/values.ts";
import { describeProblem } from "../output/errors/problems.ts";
import { toJson } from "../output/results/to-json.ts";
import { type Constructor, walk } from "./walk.ts";

type Made = NeedOf<"made">;
type Pairs = [string, string][];

export type Instances = ReturnType<typeof createInstances>;

/** Makes the instances that arguments stand for. `loaded` holds the exports of their classes' modules, by path. */
export function createInstances(loaded: Map<string, unknown>) {
  function classOf({ name, module, steps }: ClassRef): Constructor {
    const exports = loaded.get(module.path);
    const [first] = steps;
    if (module.path === GLOBALS.path && first && "key" in first && memberOf(exports, first.key) === undefined)
      throw new LoadError(`this Node has no global ${first.key}. Load a polyfill with --import`);
    const { value } = walk(exports, steps);
    if (typeof value !== "function") throw new LoadError(`${module.word} has no class ${name} once loaded`);
    return value as Constructor;
  }

  /** `from` is what was written, with the placeholders within it filled in. */
  function make(need: Made, from: unknown): unknown {
    const { maker } = need;
    const Class = maker.ref && classOf(maker.ref);
    try {
      if (maker.as === "data" && !maker.by) return withFields(new (Class as Constructor)(), from as object, need.added);
      if (maker.as !== "data" && maker.as !== "value") return webValue(maker.as, from, Class);
      if (maker.by !== "from") return new (Class as Constructor)(from);
      return (Class as unknown as { from(text: unknown): unknown }).from(from);
    } catch (error) {
      const got = typeof from === "string" ? ` from ${JSON.stringify(from)}` : "";
      const message = `${need.at}: ${maker.ref?.name ?? maker.as} can't be made${got}: ${messageOf(error)}`;
      throw new UsageError([{ kind: "other", message, where: need.where }]);
    }
  }

  const filled = (value: unknown): unknown =>
    mapValue(value, (one) => {
      const need = needOf(one, "made");
      return need ? make(need, filled(need.from)) : one;
    });

  /** A stream's elements are made as the function takes them. */
  async function* streamed(need: NeedOf<"stream">): AsyncGenerator<unknown> {
    for await (const element of need.open() as AsyncIterable<unknown>) {
      let value: unknown;
      try {
        value = filled(element);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        need.failure = new BadInput(error.problems.map(describeProblem).join("\n"));
        throw need.failure;
      }
      yield value;
    }
  }

  return { make, streamed };
}

/** By assignment, so that the class's setters run. */
function withFields(instance: Record<string, unknown>, fields: object, added?: string[]): unknown {
  for (const [key, value] of Object.entries(fields))
    if (!added?.includes(key) || instance[key] === undefined) setOwn(instance, key, value);
  return instance;
}

function webValue(as: Exclude<Made["maker"]["as"], "data" | "value">, from: unknown, Subclass?: Constructor): unknown {
  switch (as) {
    case "Headers":
      return new Headers(from as Pairs);
    case "URLSearchParams":
      return new URLSearchParams(from as Pairs);
    case "FormData": {
      const form = new FormData();
      for (const [name, value] of from as Pairs) form.append(name, value);
      return form;
    }
    case "File": {
      const { bytes, name, type } = from as { bytes: Buffer; name: string; type: string };
      return new File([bytes], name, { type });
    }
    case "Request": {
      const { url, method, headers, body } = from as { url: string; method: string; headers: Pairs; body?: unknown };
      const content = body === undefined || typeof body === "string" || Buffer.isBuffer(body) ? body : toJson(body);
      const all = new Headers(headers);
      // Only now, so that the content type is no part of what a journal or a queue knows the row by.
      const isUntyped = content !== undefined && !all.has("content-type");
      const type = isUntyped && (content === body ? contentTypeOf(String(content)) : JSON_TYPE);
      if (type) all.set("content-type", type);
      return new (Subclass ?? Request)(url, { method, headers: all, body: content });
    }
  }
}

const JSON_TYPE = "application/json";
const FIELD_NAME = /^[\p{L}\p{N}_.%+*~$:@[\]-]+$/u;

function contentTypeOf(text: string): string | undefined {
  if (isJson(text)) return JSON_TYPE;
  return isForm(text) ? "application/x-www-form-urlencoded" : undefined;
}

/** `a=1&b=2`, on one line. Base64 may end in `=` too. */
function isForm(text: string): boolean {
  if (!text.includes("=") || /[\r\n]/.test(text) || (text.length % 4 === 0 && /^[\w+-]+==?$/.test(text))) return false;
  return text.split("&").every((pair) => pair === "" || FIELD_NAME.test(pair.split("=", 1)[0] as string));
}

function isJson(text: string): boolean {
  try {
    return /^\s*[[{]/.test(text) && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}
