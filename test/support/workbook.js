import { crc32, deflateRawSync } from "node:zlib";

/** A zip archive. A part is its text, or `{ text, size }` to claim another size. */
export function zip(parts) {
  const little = (...fields) =>
    Buffer.concat(
      fields.map(([bytes, value]) => {
        const field = Buffer.alloc(bytes);
        field.writeUIntLE(value, 0, bytes);
        return field;
      }),
    );
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [name, part] of Object.entries(parts)) {
    const bytes = Buffer.from(part.text ?? part);
    const packed = deflateRawSync(bytes);
    const sizes = little(
      [4, crc32(bytes)],
      [4, packed.length],
      [4, part.size ?? bytes.length],
      [2, name.length],
      [2, 0],
    );
    const shared = Buffer.concat([little([2, 20], [2, 0], [2, 8], [4, 0]), sizes]);
    bodies.push(Buffer.concat([Buffer.from("PK\x03\x04"), shared, Buffer.from(name), packed]));
    directory.push(Buffer.from("PK\x01\x02\x14\0"), shared, Buffer.alloc(10), little([4, offset]), Buffer.from(name));
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = little([4, 0], [2, bodies.length], [2, bodies.length], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...bodies, listing, Buffer.from("PK\x05\x06"), end]);
}

/** A cell's style is its format's place in this list. */
const FORMATS = ["General", "dd/mm/yyyy", "yyyy\\-mm\\-dd hh:mm", "h:mm", "[h]:mm", "00000", "0.0 &quot;days&quot;"];

const lettersOf = (column) =>
  (column < 26 ? "" : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** A number in one of those formats. */
export const styled = (value, format) => ({ attributes: `s="${FORMATS.indexOf(format)}"`, xml: `<v>${value}</v>` });

/** The parts of a workbook. Sheets are lists of rows, and a cell is a value, or `{ attributes, xml }`. */
export function workbookParts(sheets, { hidden = [], properties = "", merged = [] } = {}) {
  const strings = new Map();
  function cellOf(value, reference) {
    if (value === undefined) return "";
    if (typeof value === "object") return `<c r="${reference}" ${value.attributes ?? ""}>${value.xml}</c>`;
    if (typeof value === "number") return `<c r="${reference}"><v>${value}</v></c>`;
    if (typeof value === "boolean") return `<c r="${reference}" t="b"><v>${Number(value)}</v></c>`;
    if (!strings.has(value)) strings.set(value, strings.size);
    return `<c r="${reference}" t="s"><v>${strings.get(value)}</v></c>`;
  }
  const each = (items, write) => items.map(write).join("");
  const rowOf = (cells, n) =>
    `<row r="${n + 1}">${each(cells, (cell, column) => cellOf(cell, `${lettersOf(column)}${n + 1}`))}</row>`;
  const link = (type, path, id = type) => `<Relationship Id="${id}" Type="relationships/${type}" Target="${path}"/>`;
  const names = Object.keys(sheets);
  const sheetOf = (name, n) => `<sheet name="${name}" ${hidden.includes(name) ? 'state="hidden" ' : ""}r:id="s${n}"/>`;
  return {
    ...Object.fromEntries(
      names.map((name, n) => [
        `xl/sheet${n}.xml`,
        `<worksheet><sheetData>${each(sheets[name], rowOf)}</sheetData>${each(merged, (ref) => `<mergeCell ref="${ref}"/>`)}</worksheet>`,
      ]),
    ),
    "_rels/.rels": `<Relationships>${link("officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook><workbookPr ${properties}/><sheets>${each(names, sheetOf)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(names, (_, n) => link("worksheet", `sheet${n}.xml`, `s${n}`))}
      ${link("sharedStrings", "/xl/strings.xml")}${link("styles", "styles.xml")}</Relationships>`,
    "xl/strings.xml": `<sst>${each([...strings.keys()], (text) => `<si><t>${text}</t></si>`)}</sst>`,
    "xl/styles.xml": `<styleSheet>
      <numFmts>${each(FORMATS, (code, n) => `<numFmt numFmtId="${164 + n}" formatCode="${code}"/>`)}</numFmts>
      <cellXfs>${each(FORMATS, (_, n) => `<xf numFmtId="${164 + n}"/>`)}</cellXfs></styleSheet>`,
  };
}

export const workbook = (sheets, settings) => zip(workbookParts(sheets, settings));
