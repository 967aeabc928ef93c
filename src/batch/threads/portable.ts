import { placeholdersIn } from "../../bind/binder.ts";
import { type Call, type Need, Placeholder } from "../../model/call.ts";
import { mapValue } from "../../model/encoding.ts";
import { UsageError } from "../../model/errors.ts";

/** An argument that would not survive being copied to another thread. */
type Fragile = { url: string } | { buffer: Uint8Array } | { need: Need };

/** `fragile` holds the very objects that stand in `lists`; one message keeps that identity. */
export interface PortableCall extends Pick<Call, "module"> {
  target: Pick<Call["target"], "name" | "kind" | "steps">;
  returnsNothing: boolean;
  lists: unknown;
  fragile: Fragile[];
}

export function toPortable({ module, target: { name, kind, steps }, signature, args, newArgs }: Call): PortableCall {
  const fragile: Fragile[] = [];
  const lists = mapValue([args, newArgs], (value) => {
    const stand = standIn(value);
    if (stand) fragile.push(stand);
    return stand ?? value;
  });
  return { module, target: { name, kind, steps }, returnsNothing: signature.returnsNothing, lists, fragile };
}

function standIn(value: object): Fragile | undefined {
  if (value instanceof URL) return { url: value.href };
  if (Buffer.isBuffer(value)) return { buffer: new Uint8Array(value) };
  if (!(value instanceof Placeholder)) return undefined;
  if (value.need.kind === "stream")
    throw new UsageError("a stream can't be given to a call in another thread. Leave out --threads");
  return { need: value.need };
}

export function fromPortable({ module, target, returnsNothing, lists, fragile }: PortableCall): Call {
  const stands = new Set<object>(fragile);
  const [args, newArgs] = mapValue(lists, (value) => {
    if (!stands.has(value)) return value;
    const stand = value as Fragile;
    return "url" in stand
      ? new URL(stand.url)
      : "buffer" in stand
        ? Buffer.from(stand.buffer)
        : new Placeholder(stand.need);
  }) as [unknown[], unknown[] | undefined];
  const signature = { parameters: [], returns: "", returnsNothing, description: "", examples: [] };
  const placeholders = fragile.length > 0 ? placeholdersIn([args, newArgs]) : [];
  return { module, target: { ...target, signatures: [signature] }, signature, args, newArgs, placeholders };
}
