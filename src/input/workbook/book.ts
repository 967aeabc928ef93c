import { posix } from "node:path";
import { loosely, suggest } from "../../model/names.ts";
import { inWords } from "../../output/text.ts";
import { badFile } from "../file.ts";
import type { Archive } from "./archive.ts";
import { type Merges, mergeFinder, type Range, rangeOf } from "./layout.ts";
import { builtInFormat, type NumberFormat, numberFormat } from "./numbers.ts";
import { decoded, stringGatherer } from "./xml.ts";

/** All that is needed to read one sheet's cells. */
export interface Book {
  sheetPath: string;
  /** Says which sheet is read and how to read another, where the user has yet to choose among several. */
  choice: string | undefined;
  strings: string[];
  /** By a cell's style. */
  formats: NumberFormat[];
  is1904: boolean;
  /** Whether it asks to be recalculated on opening, as a library's does that can't work out formulas. */
  isUncalculated: boolean;
  merges: Merges;
  /** The rows that the sheet's tables mark as their totals. */
  totals: Range[];
}

interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
}

export async function openBook(archive: Archive, file: string, wanted: string | undefined): Promise<Book> {
  const main = (await linksOf(archive, "")).find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
  if (!archive.has(main) || !/workbook[^/]*\.xml$/i.test(main))
    throw badFile(file, undefined, "it is an archive, but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV");
  const links = await linksOf(archive, main);
  const sheets: Sheet[] = [];
  let is1904 = false;
  let isUncalculated = false;
  await archive.parse(main, {
    open(tag, attributes) {
      if (tag === "workbookPr") is1904 ||= isOn(attributes().date1904);
      if (tag === "calcPr") isUncalculated = isOn(attributes().fullCalcOnLoad);
      if (tag !== "sheet") return;
      const { name = "", state = "visible", ...others } = attributes();
      const id = Object.entries(others).find(([key]) => key.endsWith(":id"))?.[1];
      const link = links.find((one) => one.id === id);
      if (!link) throw new Error(`it lacks the sheet ${name}`);
      if (link.type === "worksheet")
        sheets.push({ name: decoded(name), path: link.path, isHidden: state !== "visible" });
    },
  });
  const sheet = chooseSheet(sheets, wanted, file);
  const others = sheets.filter((one) => one !== sheet && !one.isHidden).map(({ name }) => `"${name}"`);
  const hasChoice = wanted === undefined && others.length > 0;
  const choice = hasChoice ? `read the sheet "${sheet.name}". For ${inWords(others, "or")}, add --sheet` : undefined;
  const pathOf = (type: string) => links.find((link) => link.type === type && archive.has(link.path))?.path;
  const strings = await stringsIn(archive, pathOf("sharedStrings"));
  const formats = await formatsIn(archive, pathOf("styles"));
  const totals = await totalsIn(archive, sheet.path);
  const { see, byTop: merges } = mergeFinder();
  await archive.verify(sheet.path, see);
  return { sheetPath: sheet.path, choice, strings, formats, is1904, isUncalculated, merges, totals };
}

const isOn = (attribute: string | undefined) => attribute === "1" || attribute === "true";

async function totalsIn(archive: Archive, sheetPath: string): Promise<Range[]> {
  const totals: Range[] = [];
  for (const { type, path } of await linksOf(archive, sheetPath)) {
    if (type !== "table" || !archive.has(path)) continue;
    await archive.parse(path, {
      open(tag, attributes) {
        if (tag !== "table") return;
        const { ref = "", totalsRowCount: count } = attributes();
        const range = rangeOf(ref);
        if (Number(count) > 0) totals.push({ ...range, top: range.bottom - Number(count) + 1 });
      },
    });
  }
  return totals;
}

function chooseSheet(sheets: Sheet[], wanted: string | undefined, file: string): Sheet {
  const found =
    wanted === undefined
      ? sheets.find(({ isHidden }) => !isHidden)
      : (sheets.find(({ name }) => name === wanted) ?? sheets.find(({ name }) => loosely(name) === loosely(wanted)));
  if (found) return found;
  if (sheets.length === 0) throw badFile(file, undefined, "it has no sheet with cells");
  const listed = sheets.map(({ name, isHidden }) => `"${name}"${isHidden ? " (hidden)" : ""}`);
  const names = sheets.map(({ name }) => name);
  const guess = wanted && suggest(wanted, names);
  const fault =
    wanted === undefined ? "every sheet is hidden, so name one with --sheet" : `it has no sheet "${wanted}"`;
  const help = `${guess ? `Did you mean "${guess}"? ` : ""}It has ${inWords(listed, "and")}`;
  throw badFile(file, undefined, `${fault}. ${help}`);
}

/** The parts that one part refers to. "" is the archive itself. */
async function linksOf(archive: Archive, part: string) {
  const folder = posix.dirname(part);
  const path = posix.join(folder, "_rels", `${posix.basename(part)}.rels`);
  const links: { id: string | undefined; type: string; path: string }[] = [];
  if (!archive.has(path)) return links;
  await archive.parse(path, {
    open(tag, attributes) {
      if (tag !== "Relationship") return;
      const { Id: id, Type: type = "", Target: target = "" } = attributes();
      links.push({ id, type: posix.basename(type), path: posix.resolve("/", folder, decoded(target)).slice(1) });
    },
  });
  return links;
}

async function stringsIn(archive: Archive, path: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  if (path === undefined) return strings;
  const string = stringGatherer();
  const close = (tag: string) => (tag === "si" ? strings.push(string.take()) : string.close(tag));
  await archive.parse(path, { ...string, close });
  return strings;
}

async function formatsIn(archive: Archive, path: string | undefined): Promise<NumberFormat[]> {
  if (path === undefined) return [];
  const custom = new Map<number, NumberFormat>();
  const ids: number[] = [];
  // Other sections hold elements of the same names.
  let section: string | undefined;
  await archive.parse(path, {
    open(tag, attributes) {
      if (tag === "numFmts" || tag === "cellXfs") section = tag;
      if (section === "cellXfs" && tag === "xf") ids.push(Number(attributes().numFmtId));
      if (section === "numFmts" && tag === "numFmt")
        custom.set(Number(attributes().numFmtId), numberFormat(decoded(attributes().formatCode ?? "")));
    },
    close(tag) {
      if (tag === section) section = undefined;
    },
  });
  return ids.map((id) => custom.get(id) ?? builtInFormat(id));
}
