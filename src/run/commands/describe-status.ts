import { definitions, wrap } from "../../cli/help/layout.ts";
import { stylesFor } from "../../output/streams/colour.ts";
import { widthOf } from "../../output/streams/streams.ts";
import { duration, safeLine, shorten } from "../../output/text.ts";
import type { Failure, RunStatus, Status } from "../../record/status.ts";

const MOST_RUNS = 5;
const MOST_FAILURES = 10;
const LONGEST_KEY = 36;
const LONGEST_ERROR = 200;

/** A status for people: the totals, what is running and ran last, and the latest failures. */
export function describeStatus(status: Status, width = widthOf(1), now = Date.now()): string {
  const { done, waiting, running, runs, failures } = status;
  const totals = Object.entries({ done, failed: failures.length, running, waiting }).flatMap(([name, number]) =>
    number === undefined ? [] : `${digits(number)} ${name}`,
  );
  const parts = [
    wrap(stylesFor(1).bold(totals.join(", ")), width),
    ...(runs.length > 0 ? [describeRuns(runs, width, now)] : []),
    ...(failures.length > 0 ? [describeFailures(failures, width)] : []),
  ];
  return `${parts.join("\n\n")}\n`;
}

function describeRuns(runs: RunStatus[], width: number, now: number): string {
  const { bold, dim, cyan, green, yellow, red } = stylesFor(1);
  const colours = { running: cyan, finished: green, stopped: yellow, died: red };
  const latest = runs.toReversed();
  const live = latest.filter(({ state }) => state === "running");
  const shown = [...live, ...latest.filter(({ state }) => state !== "running").slice(0, MOST_RUNS)];
  const rows = shown.map((run): [string, string] => [
    (run.state === "finished" && run.failed > 0 ? yellow : colours[run.state])(run.state),
    `${bold(functionOf(run))}: ${progressOf(run, now)}\n${dim(circumstancesOf(run, now))}`,
  ]);
  const more =
    runs.length > shown.length ? [`and ${digits(runs.length - shown.length)} earlier; --json gives all`] : [];
  return [bold("Runs, the latest first:"), definitions(rows, width), ...more.map((line) => wrap(line, width, 2))].join(
    "\n",
  );
}

function progressOf({ state, done, failed, total, started }: RunStatus, now: number): string {
  const made = done + failed;
  const counts = `${digits(done)} done${failed > 0 ? `, ${digits(failed)} failed` : ""}`;
  if (!total || made >= total) return counts;
  const share = `${counts} of ${digits(total)} (${Math.floor((made / total) * 100)}%)`;
  const left = ((now - Date.parse(started)) / made) * (total - made);
  return state === "running" && made > 0 && left >= 1000 ? `${share}, about ${duration(left)} left` : share;
}

function circumstancesOf({ state, started, ended, user, host, env, commit, choices }: RunStatus, now: number): string {
  const ms = (ended === null ? now : Date.parse(ended)) - Date.parse(started);
  const lasted = ms >= 0 && (ended !== null || state === "running") ? ` for ${duration(ms)}` : "";
  const facts = [
    `${started.replace(/T(\d\d:\d\d).*Z$/, " $1 UTC")}${lasted}`,
    `${user}@${host}`,
    env && `--env ${env}`,
    commit && `commit ${commit.slice(0, 7)}`,
    ...Object.entries(choices).map(([name, value]) => `${name}=${value}`),
  ];
  return safeLine(facts.filter(Boolean).join(", "));
}

function describeFailures(failures: Failure[], width: number): string {
  const { bold, red } = stylesFor(1);
  const shown = failures.slice(-MOST_FAILURES);
  const lines = [...new Set(shown.map(functionOf))].flatMap((name) => {
    const rows = shown
      .filter((failure) => functionOf(failure) === name)
      .map(({ row, key, error }): [string, string] => [
        key === null ? red(`row ${row}`) : `${red(safeLine(shorten(key, LONGEST_KEY)))} (row ${row})`,
        safeLine(shorten(error, LONGEST_ERROR)),
      ]);
    return [wrap(bold(`Failed in ${name}, and not done since:`), width), definitions(rows, width)];
  });
  const more =
    failures.length > shown.length ? `These are the last ${shown.length} of ${digits(failures.length)}. ` : "";
  return [...lines, "", wrap(`${more}For every failed row in full, add --format csv`, width)].join("\n");
}

const functionOf = (of: RunStatus | Failure) =>
  safeLine(of.function === null ? of.module : `${of.module} ${of.function}`);

const digits = (number: number) => number.toLocaleString("en");
