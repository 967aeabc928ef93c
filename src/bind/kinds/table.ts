import type { Shape } from "../../model/shape.ts";
import type { Kind } from "../kind.ts";
import { any } from "./any.ts";
import { choice } from "./choice.ts";
import { date } from "./date.ts";
import { list, stream, tuple } from "./list.ts";
import { exported, signal, unread, unresolved, unsupported } from "./live.ts";
import { blob, payload, value } from "./made.ts";
import { bigint, number } from "./number.ts";
import { map, object } from "./object.ts";
import { boolean, bytes, nullValue, regexp, string, url } from "./scalar.ts";
import { supplied } from "./supplied.ts";
import { unionOf } from "./union.ts";

const KINDS: { [Name in Shape["kind"]]: Kind<Name> } = {
  string,
  number,
  bigint,
  boolean,
  null: nullValue,
  any,
  date,
  url,
  regexp,
  bytes,
  choice,
  list,
  tuple,
  object,
  map,
  value,
  blob,
  payload,
  union: unionOf(kindOf),
  stream,
  signal,
  supplied,
  export: exported,
  unresolved,
  unsupported,
  unread,
};

export function kindOf(shape: Shape): Kind<Shape["kind"]> {
  return KINDS[shape.kind] as Kind<Shape["kind"]>;
}

export const LIVE_KINDS = (Object.keys(KINDS) as Shape["kind"][]).filter((name) => KINDS[name].isLive);
