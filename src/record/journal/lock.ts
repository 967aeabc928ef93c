import { readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { digest } from "../../cache/digest.ts";
import { statOf } from "../../cache/stamps.ts";
import { UsageError } from "../../model/errors.ts";
import { errorCode } from "../../model/values.ts";
import { textIfReadable } from "../../project/read-text.ts";

/*
 * Node has no file locks. Each run leaves an empty claim beside the journal, named for its process, and then looks
 * for others. No run ever takes over another's file, so two that find a dead run's claim can't both win.
 */

/** A process on another machine can't be asked whether it lives, so it renews its claim. */
const RENEWAL_MS = 5000;
const EXPIRY_MS = 60_000;
const TRIES = 4;

export interface Lock {
  renew(): void;
  release(): void;
}

export async function lockJournal(path: string, word: string): Promise<Lock> {
  const own = fileOf(path, ownClaim());
  const release = () => rmSync(own, { force: true });

  for (let attempt = 1; ; attempt++) {
    writeFileSync(own, "");
    let holder: string | undefined;
    for (const claim of claimsOn(path).filter((one) => one !== ownClaim())) {
      const living = liveHolder(path, claim);
      if (!living) rmSync(fileOf(path, claim), { force: true });
      holder ??= living;
    }
    if (!holder) break;
    release();
    if (attempt === TRIES) throw new UsageError(`the journal ${word} is in use by another run: ${holder}`);
    // Two runs that start together each see the other, so both step back for a random moment.
    await sleep(10 + Math.random() * 60);
  }

  let renewed = Date.now();
  function renew() {
    if (Date.now() - renewed < RENEWAL_MS) return;
    renewed = Date.now();
    try {
      utimesSync(own, new Date(), new Date());
    } catch {
      // A claim that someone removed by hand is theirs to answer for.
    }
  }
  setInterval(renew, RENEWAL_MS).unref();
  return { renew, release };
}

export const ownClaim = (): string => `${machine()}-${process.pid}-${startOf(process.pid) ?? 0}`;

/** The claims of the processes that are alive. It only looks. */
export const liveClaims = (path: string): string[] => claimsOn(path).filter((claim) => liveHolder(path, claim));

const fileOf = (path: string, claim: string) => `${path}.lock-${claim}`;

function claimsOn(path: string): string[] {
  const prefix = basename(fileOf(path, ""));
  const claims = readdirSync(dirname(path)).flatMap((name) =>
    name.startsWith(prefix) ? name.slice(prefix.length) : [],
  );
  return claims.filter((claim) => /^[\da-f]+-\d+-\d+$/.test(claim));
}

/** Who holds a claim, if they are alive. */
function liveHolder(path: string, claim: string): string | undefined {
  const [place, pid, start] = claim.split("-");
  const file = fileOf(path, claim);
  if (place === machine())
    return isAlive(Number(pid), start) ? `process ${pid}. If that is no run of callfn, delete ${file}` : undefined;
  if (Date.now() - (statOf(file)?.mtimeMs ?? 0) >= EXPIRY_MS) return undefined;
  return `one on another machine or container. If that has died, wait a minute or delete ${file}`;
}

/** The scope in which process numbers mean something. Containers that share a host name have their own. */
function machine(): string {
  return digest(`${hostname()} ${statOf("/proc/self/ns/pid")?.ino}`).slice(0, 8);
}

function isAlive(pid: number, start: string | undefined): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
  // The number may have gone to a new process since, or to one that is dead but not yet reaped.
  return start === "0" || startOf(pid) === start;
}

/** When a live process started, where the system tells. */
function startOf(pid: number): string | undefined {
  const stat = textIfReadable(`/proc/${pid}/stat`) ?? "";
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields[0] === "Z" ? undefined : fields[19];
}
