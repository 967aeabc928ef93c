import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const run = promisify(execFile);

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
function postgresPrograms() {
  const root = "/usr/lib/postgresql";
  const versions = existsSync(root) ? readdirSync(root).sort((a, b) => b - a) : [];
  const folder = versions.map((version) => join(root, version, "bin")).find((bin) => existsSync(join(bin, "initdb")));
  if (!folder) throw new Error("these tests need a PostgreSQL server's programs: apt-get install postgresql");
  return folder;
}

/** PostgreSQL refuses to run as root, so root runs it as the user that its package made. */
function postgresOwner() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

export function freePort() {
  return new Promise((resolve, reject) => {
    const server = createServer().on("error", reject);
    server.listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/** An empty PostgreSQL server on loopback. Each of its functions resolves once it has taken effect. */
export async function startPostgres() {
  const programs = postgresPrograms();
  const owner = postgresOwner();
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), "callfn-postgres-"));
  if (owner.uid) chownSync(home, owner.uid, owner.gid);

  const pg = (program, ...args) =>
    run(join(programs, program), ["-D", "data", ...args], { cwd: home, env: { LC_ALL: "C" }, ...owner });

  async function start() {
    // Without fsync a commit still survives the server's crash, if not the machine's.
    const options = `-h 127.0.0.1 -p ${port} -k '' -c fsync=off`;
    await pg("pg_ctl", "-w", "-l", "log", "-o", options, "start").catch((cause) => {
      throw new Error(`PostgreSQL didn't start:\n${readFileSync(join(home, "log"), "utf8")}`, { cause });
    });
  }

  async function end(mode) {
    if (existsSync(join(home, "data/postmaster.pid"))) await pg("pg_ctl", "-w", "-m", mode, "stop");
  }

  async function stop() {
    await end("immediate");
    rmSync(home, { recursive: true, force: true });
  }

  try {
    await pg("initdb", "-U", "app", "-A", "trust", "-E", "UTF8", "--no-sync");
    await start();
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    url: `postgres://app@127.0.0.1:${port}/postgres`,
    /** Ends the server and deletes its data. */
    stop,
    /** Ends the server as a crash does, and keeps its data for `restart`. */
    kill: () => end("immediate"),
    /** Starts the server again with the same address and data, after a clean shutdown if it is running. */
    async restart() {
      await end("fast");
      await start();
    },
  };
}

/**
 * PgBouncer in transaction mode on loopback, before every database of a server from `startPostgres`, for its user `app`.
 * `settings` are further lines of its configuration.
 */
export async function startPgBouncer(postgres, settings = []) {
  const owner = postgresOwner();
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), "callfn-pgbouncer-"));
  if (owner.uid) chownSync(home, owner.uid, owner.gid);
  const lines = [
    "[databases]",
    `* = host=127.0.0.1 port=${new URL(postgres.url).port}`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "auth_type = trust",
    "auth_file = users",
    "pool_mode = transaction",
    ...settings,
  ];
  writeFileSync(join(home, "settings.ini"), `${lines.join("\n")}\n`, { mode: 0o644 });
  writeFileSync(join(home, "users"), '"app" ""\n', { mode: 0o644 });

  // Debian keeps it in a folder that is on root's PATH alone.
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const server = spawn("pgbouncer", ["settings.ini"], {
    cwd: home,
    env,
    stdio: ["ignore", "ignore", "pipe"],
    ...owner,
  });
  async function stop() {
    if (server.kill("SIGKILL")) await once(server, "exit");
    rmSync(home, { recursive: true, force: true });
  }

  let log = "";
  await new Promise((resolve, reject) => {
    server.on("error", (cause) =>
      reject(new Error("these tests need PgBouncer: apt-get install pgbouncer", { cause })),
    );
    server.on("close", () => reject(new Error(`PgBouncer didn't start:\n${log}`)));
    server.stderr.on("data", (text) => {
      log += text;
      if (/process up/.test(log)) resolve();
    });
  }).catch((error) => {
    rmSync(home, { recursive: true, force: true });
    throw error;
  });
  return { url: `postgres://app@127.0.0.1:${port}/postgres`, stop };
}

/** Runs SQL, and gives a line for each row, with `|` between its columns. */
export async function sql(url, text) {
  const { stdout } = await run(join(postgresPrograms(), "psql"), ["-XAtq", "-c", text, url], { env: { LC_ALL: "C" } });
  return stdout;
}

/**
 * An empty Redis server on loopback, which keeps each write before it answers, unless `settings` say otherwise. Its
 * functions are as PostgreSQL's.
 */
export async function startRedis(settings = []) {
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), "callfn-redis-"));
  const options = `--bind 127.0.0.1 --port ${port} --appendonly yes --appendfsync always`.split(" ");
  let server;

  function start() {
    server = spawn("redis-server", [...options, "--save", "", ...settings], {
      cwd: home,
      stdio: ["ignore", "pipe", "ignore"],
    });
    let log = "";
    return new Promise((resolve, reject) => {
      server.on("error", (cause) =>
        reject(new Error("these tests need Redis: apt-get install redis-server", { cause })),
      );
      server.on("close", () => reject(new Error(`Redis didn't start:\n${log}`)));
      server.stdout.on("data", (text) => {
        log += text;
        if (/ready to accept connections/i.test(log)) resolve();
      });
    });
  }

  async function end(signal) {
    if (server.kill(signal)) await once(server, "exit");
  }

  async function stop() {
    await end("SIGKILL");
    rmSync(home, { recursive: true, force: true });
  }

  try {
    await start();
  } catch (error) {
    rmSync(home, { recursive: true, force: true });
    throw error;
  }

  return {
    url: `redis://127.0.0.1:${port}`,
    stop,
    kill: () => end("SIGKILL"),
    async restart() {
      await end("SIGTERM");
      await start();
    },
  };
}
