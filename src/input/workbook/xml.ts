import { Parser } from "saxen";
import { withoutEscapedReturns } from "../table-rows.ts";

export type Attributes = Record<string, string | undefined>;

/** Names come without their prefix, which differs from one writer to the next. */
export interface XmlHandler {
  /** Attributes come as they are written: `decoded` reads one that holds text. */
  open?(name: string, attributes: () => Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** saxen's own decoder cuts a character such as an emoji to 16 bits. */
export function decoded(xml: string): string {
  if (!xml.includes("&")) return xml;
  return xml.replace(/&(?:#(\d+|x[\da-fA-F]+)|(amp|lt|gt|quot|apos));/g, (_, code, name) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] as string),
  );
}

/** A parser to write text to, which throws on what is not XML. */
export function xmlParser({ open, close, text }: XmlHandler): Parser {
  const local = (name: string) => name.slice(name.indexOf(":") + 1);
  const parser = new Parser();
  let depth = 0;
  parser.on("openTag", (name, attributes) => {
    depth++;
    open?.(local(name), attributes);
  });
  parser.on("closeTag", (name) => {
    depth--;
    close?.(local(name));
  });
  if (text) {
    parser.on("text", (raw) => text(decoded(raw)));
    parser.on("cdata", text);
  }
  parser.on("error", (error) => {
    throw error;
  });
  const end = parser.end.bind(parser);
  parser.end = () => {
    end();
    if (depth !== 0) throw new Error("an element is never closed");
  };
  return parser;
}

/** Gathers the text of a string, which may come in runs of different fonts and with a phonetic guide that is no part of it. */
export function stringGatherer() {
  let text = "";
  let isInText = false;
  let isInGuide = false;
  const within = (name: string, isOpen: boolean) => {
    if (name === "t") isInText = isOpen;
    else if (name === "rPh") isInGuide = isOpen;
  };
  return {
    open: (name: string) => within(name, true),
    close: (name: string) => within(name, false),
    text(more: string) {
      if (isInText && !isInGuide) text += more;
    },
    take(): string {
      const whole = text;
      text = "";
      return unescaped(whole);
    },
  };
}

const withLineFeeds = (text: string) => text.replace(/\r\n?/g, "\n");

/** A workbook writes what XML can't hold as `_x000D_`. Line ends become `\n`: first the XML's own, then the text's. */
export function unescaped(xml: string): string {
  const text = withLineFeeds(xml);
  if (!text.includes("_x")) return text;
  const read = text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  return withLineFeeds(withoutEscapedReturns(read));
}
