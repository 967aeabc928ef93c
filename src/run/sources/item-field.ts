import { isFlag } from "../../bind/flags.ts";
import { UsageError } from "../../model/errors.ts";
import { loosely } from "../../model/names.ts";
import type { Column, Options } from "../../model/options.ts";
import { memberOf } from "../../model/values.ts";
import type { Request } from "../binding.ts";
import { namesParameter } from "./item-place.ts";

/** Under `--each`, the `--column` that picks a field of each item. Any others are for the files that arguments name. */
export function pickedColumn({ target, words }: Request, { column = [], stdin }: Options): Column | undefined {
  const files = words.flatMap((word) => (isFlag(word) && /([^-.][^.]*):file(=|$)/.exec(word)?.[1]) || []).map(loosely);
  const isOfFile = ({ name }: Column) =>
    files.some((file) => file.endsWith(loosely(name)) || file.endsWith(loosely(`${name}s`)));
  const hasFiles = stdin || files.length > 0;
  const [picked, other] = hasFiles ? column.filter((one) => namesParameter(target, one) && !isOfFile(one)) : column;
  if (other)
    throw new UsageError(
      "under --each, one parameter takes the items, so there can be only one --column. For more fields, take the whole item",
    );
  return picked;
}

/** By its name or a dotted path, and failing that whatever the case and separators. */
export function fieldIn(item: unknown, path: string): unknown {
  if (typeof item !== "object" || item === null) return undefined;
  const exact = memberOf(item, path);
  if (exact !== undefined) return exact;
  const key = Object.keys(item).find((one) => loosely(one) === loosely(path));
  if (key !== undefined) return memberOf(item, key);
  const dot = path.indexOf(".");
  return dot < 0 ? undefined : fieldIn(fieldIn(item, path.slice(0, dot)), path.slice(dot + 1));
}
