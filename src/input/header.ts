import { parse } from "csv-parse/sync";
import type { HeaderVerdict } from "../bind/binder.ts";
import { UsageError } from "../model/errors.ts";
import { loosely, nearMiss, suggest } from "../model/names.ts";
import type { Problem } from "../model/problem.ts";
import { wordsCanMake } from "../model/shape.ts";
import { describeProblem } from "../output/errors/problems.ts";
import { badFile } from "./file.ts";
import { isRule } from "./report-lines.ts";
import { headingOf } from "./table-rows.ts";

export interface Header {
  names: string[];
  delimiter: string;
  /** Whether the file puts spaces around its delimiters, which then aren't part of the cells. */
  isPadded: boolean;
  /** How many of the lines are the header or above it. */
  lines: number;
  /** Whether lines above it were passed over on their looks alone. */
  isGuess: boolean;
}

export type HeaderJudge = (names: string[], line: number) => HeaderVerdict;

/** A table of one column has no delimiter, so `1,5` and `Ng, Li` are whole cells. No text holds this one. */
const NO_DELIMITER = "\0";
export const LONGEST_TITLE = 20;

interface Candidate extends Header {
  verdict: HeaderVerdict;
  width: number;
}

/**
 * Finds the header among a table's first lines: the first line that names what the function needs. Undefined while
 * more lines are needed, and for a file with nothing in it.
 */
export function findHeader(
  lines: string[],
  isLast: boolean,
  file: string,
  usual: string,
  judge: HeaderJudge,
): Header | undefined {
  const stated = /^"?sep=(.)"?[\s;,]*$/i.exec(lines[0] ?? "")?.[1];
  const delimiters = stated ? [stated] : [...new Set([usual, ",", ";", "\t", "|"])];
  function* candidates() {
    for (let index = stated ? 1 : 0; index < lines.length; index++) {
      const candidate = candidateAt(lines, index, delimiters, judge);
      if (candidate) yield candidate;
    }
  }
  return chooseHeader(candidates(), isLast, file, ({ names, delimiter, lines: above }) => {
    const below = lines.slice(above).find((line) => line.trim() !== "" && !isRule(line));
    if (below === undefined) return isLast || undefined;
    return (cellsOf(below, delimiter)?.length ?? names.length) >= names.length;
  });
}

/** The same among a sheet's first rows, which are cells already. */
export function headerAmong(rows: Iterable<{ cells: string[]; line: number }>, file: string, judge: HeaderJudge) {
  function* candidates(): Generator<Candidate> {
    for (const { cells, line } of rows) {
      const { names, width } = namesIn(cells);
      const layout = { delimiter: NO_DELIMITER, isPadded: false, lines: line, isGuess: false };
      if (width > 0) yield { ...layout, names, width, verdict: judge(names, line) };
    }
  }
  return chooseHeader(candidates(), true, file, () => true);
}

/** `fitsNext` says whether the line beneath has as many cells, or is undefined if that has yet to come. */
function chooseHeader(
  all: Iterable<Candidate>,
  isLast: boolean,
  file: string,
  fitsNext: (candidate: Candidate) => boolean | undefined,
): Header | undefined {
  const candidates: Candidate[] = [];
  for (const candidate of all) {
    const { verdict, width, names } = candidate;
    const { problems } = verdict;
    if (verdict.declared > 0 && problems.length === 0) return candidate;
    // With no names to go by, a header is a line that has as many cells as the next.
    if (verdict.isOpen && width > 1 && (problems.length === 0 || givesTwice(candidate))) {
      const fits = fitsNext(candidate);
      if (fits === undefined) return undefined;
      if (fits && problems.length > 0) throw new UsageError(problems.map((one) => asHeaderProblem(one, names)));
      if (fits) return { ...candidate, isGuess: candidates.length > 0 };
    }
    candidates.push(candidate);
    // Such a line is the header, and a faulty one: no title names two columns.
    if (verdict.declared > 1 || candidates.length > LONGEST_TITLE) break;
  }

  const [first] = candidates;
  const isFinal = isLast || candidates.length > LONGEST_TITLE || candidates.some(({ verdict }) => verdict.declared > 1);
  if (!first || !isFinal) return undefined;
  const score = ({ verdict }: Candidate) =>
    verdict.declared + verdict.problems.filter(({ kind }) => kind === "unknown-name").length;
  const best = candidates.reduce((most, one) => (score(one) > score(most) ? one : most));
  if (best.verdict.isOpen && best.verdict.problems.length === 0) return best;
  const { problems } = best.verdict;
  if (score(best) > 0) throw new UsageError(problems.map((problem) => asHeaderProblem(problem, best.names)));
  // Before any row, only `--column` makes a problem of the kind "other".
  const mistakes = problems.filter((problem) => problem.kind === "other" || isUnmakeable(problem));
  if (mistakes.length > 0) throw new UsageError(mistakes);
  const wanted = problems.flatMap((problem) => (problem.kind === "missing" ? columnName(problem.at) : []));
  const names = wanted.length > 0 ? `, such as ${wanted.join(", ")}` : "";
  const has = JSON.stringify(first.names.slice(0, 10).join(", ").slice(0, 200));
  const missing = problems.find((problem) => problem.kind === "missing");
  const advice = missing ? `. ${columnAdvice(missing, first.names)}` : "";
  throw badFile(
    file,
    first.lines,
    `no header names the function's parameters${names}. The first row has: ${has}${advice}`,
  );
}

/** Such a line is a faulty header. To pass over it would make a header of the first row. */
const givesTwice = ({ names, width, verdict: { problems } }: Candidate) =>
  !problems.some(({ kind }) => kind === "missing") &&
  (problems.some(({ kind }) => kind === "twice") || new Set(names.filter(Boolean)).size < width);

/** No column would help, and the report says what would. */
const isUnmakeable = (problem: Problem) => problem.kind === "missing" && !wordsCanMake(problem.expected);

const columnName = (label: string) => label.replace(/[<>]/g, "");

function asHeaderProblem(problem: Problem, header: string[]): Problem {
  if (problem.kind === "unknown-name") {
    const advice = columnFlag(nearMiss(problem.name, problem.known) ?? "<name>", problem.name);
    return {
      kind: "other",
      where: problem.where,
      message: `${describeProblem({ ...problem, where: undefined })} If so, add ${advice}`,
    };
  }
  if (problem.kind !== "missing" || isUnmakeable(problem)) return problem;
  const name = columnName(problem.at);
  const message = `the header has no column for ${name}. ${columnAdvice(problem, header)}`;
  return { kind: "other", where: problem.where, message };
}

function columnAdvice({ at, expected }: Problem & { kind: "missing" }, header: string[]): string {
  // A column gives an object one of its fields.
  const field = expected.kind === "object" ? expected.fields.find(({ optional }) => !optional) : undefined;
  const name = field ? `${columnName(at)}.${field.name}` : columnName(at);
  const own = name.slice(name.lastIndexOf(".") + 1);
  const guess =
    header.find((heading) => [heading, `${heading}s`].some((form) => loosely(form).endsWith(loosely(own)))) ??
    suggest(own, header);
  return `To take ${name} from a column of another name, add ${guess ? columnFlag(name, guess) : `--column ${name}=<header>`}`;
}

const columnFlag = (name: string, heading: string) =>
  `--column ${/[^\w.-]/.test(heading) ? JSON.stringify(`${name}=${heading}`) : `${name}=${heading}`}`;

function candidateAt(lines: string[], index: number, delimiters: string[], judge: HeaderJudge): Candidate | undefined {
  if (/^[\s,;|"]*$/.test(lines[index] as string)) return undefined;
  // A spreadsheet's wrapped heading has a line break within its quotes.
  let end = index + 1;
  const textTo = (last: number) => lines.slice(index, last).join("\n");
  const isOpen = (text: string) => text.split('"').length % 2 === 0;
  while (isOpen(textTo(end)) && end < lines.length && end - index < LONGEST_TITLE) end++;
  if (isOpen(textTo(end))) end = index + 1;

  const readings = delimiters.flatMap((delimiter): Candidate[] => {
    const cells = cellsOf(textTo(end), delimiter);
    if (!cells) return [];
    const { names, width } = namesIn(cells);
    const isPadded =
      cells.length > 1 &&
      textTo(end)
        .split(delimiter)
        .slice(1)
        .every((cell) => cell.startsWith(" ") || cell === "");
    const used = cells.length > 1 || delimiters.length === 1 ? delimiter : NO_DELIMITER;
    return [
      {
        names,
        delimiter: used,
        isPadded: isPadded && width > 1,
        lines: end,
        isGuess: false,
        width,
        verdict: judge(names, index + 1),
      },
    ];
  });
  const isBetter = (a: Candidate, b: Candidate) => (a.verdict.declared - b.verdict.declared || a.width - b.width) > 0;
  return readings.reduce<Candidate | undefined>((best, one) => (!best || isBetter(one, best) ? one : best), undefined);
}

function namesIn(cells: string[]) {
  const names = cells.map((cell) => headingOf(cell));
  while (names.at(-1) === "") names.pop();
  return { names, width: names.filter((name) => name !== "").length };
}

function cellsOf(text: string, delimiter: string): string[] | undefined {
  try {
    return parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_quotes: true,
      ltrim: delimiter !== "\t",
      relax_column_count: true,
    })[0];
  } catch {
    return undefined;
  }
}
