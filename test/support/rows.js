import { Refusal } from "../../src/bind/given.ts";
import { originOf } from "../../src/input/parser.ts";
import { formatByName, readRows } from "../../src/input/reader.ts";
import { UsageError } from "../../src/model/errors.ts";
import { summarise } from "../../src/output/errors/failures.ts";
import { outcomeOf } from "./types.js";

/** Each row's arguments or refusal, read twice as a regular file is; or the error that ended it. */
export async function readTwice({ judgeHeader, bind }, file, content, options = {}, size = Infinity) {
  const bytes = Buffer.from(content);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
  const origin = originOf(file, options);
  const judge = (header, line) => judgeHeader(header, { ...origin, line });
  async function pass() {
    const rows = [];
    for await (const entries of readRows(chunks, {
      format: options.inputFormat ?? formatByName(file),
      origin,
      judge,
      options,
    }))
      for (const entry of entries)
        rows.push(outcomeOf(entry.kind === "bad" ? new Refusal([entry.problem]) : bind(entry)));
    return rows;
  }
  try {
    await pass();
    return await pass();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return summarise(error).message;
  }
}
