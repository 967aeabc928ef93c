import { rmSync } from "node:fs";
import { join } from "node:path";
import { once, printRatio, printResults, race, ratio } from "./measure.js";
import { callfn, folder, lines, place, settle, write } from "./scratch.js";

export async function status(records = 1_000_000) {
  write("status.ts", "export function touch(id: number, name: string): void {}");
  write("status.csv", `id,name\n${lines(records, (n) => `${n},user${n}`)}`);
  rmSync(join(folder, "status.jsonl"), { force: true });
  await settle();
  const resume = callfn("--journal", "status.jsonl", "--batch", "status.csv", "status.ts", "touch");
  await once(resume, place);

  const entrants = { "resuming the finished run": resume, "--status": callfn("--status", "--journal", "status.jsonl") };
  const results = await race(entrants, { ...place, rounds: 1, warmUp: [], sameOutput: false });
  printResults(`A journal of ${records.toLocaleString("en")} records`, results);
  printRatio("--status ÷ resuming", ratio(results["--status"], results["resuming the finished run"]), 1, 0.5);
}
