import { describeListing } from "../../cli/help/module-help.ts";
import type { Module } from "../../model/catalog.ts";
import { writeErr, writeOut } from "../../output/streams/streams.ts";
import type { Context } from "../context.ts";

/** Lists what each of the project's modules can call, for people or with `--json` for programs. */
export async function printListing({ catalog, options }: Context, fd: 1 | 2): Promise<void> {
  const asJson = options.json === true && fd === 1;
  const texts: string[] = [];
  for (const index of catalog.modules.keys()) {
    const { value } = catalog.ask("list", index, asJson ? "types" : "names", { private: options.private });
    if (asJson) texts.push(`${JSON.stringify((await import("../../cli/help/schema.ts")).listingAsJson(value))}\n`);
    else texts.push(describeListing(catalog.modules[index] as Module, value, fd));
  }
  (fd === 1 ? writeOut : writeErr)(texts.join(asJson ? "" : "\n"));
}
