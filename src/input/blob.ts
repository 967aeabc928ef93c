import { basename, extname } from "node:path";
import { Placeholder } from "../model/call.ts";

/** The types that an upload is commonly checked for. */
const MEDIA_TYPES: Record<string, string> = {
  ".avif": "image/avif",
  ".csv": "text/csv",
  ".gif": "image/gif",
  ".html": "text/html",
  ".jpeg": "image/jpeg",
  ".jpg": "image/jpeg",
  ".json": "application/json",
  ".md": "text/markdown",
  ".mp3": "audio/mpeg",
  ".mp4": "video/mp4",
  ".pdf": "application/pdf",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
  ".webp": "image/webp",
  ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  ".xml": "application/xml",
  ".zip": "application/zip",
};

/** A file, untouched, as the `File` that the parameter `at` gets. */
export function fileArgument(path: string, bytes: Buffer, at: string): Placeholder {
  const from = { name: basename(path), type: MEDIA_TYPES[extname(path).toLowerCase()] ?? "", bytes };
  return new Placeholder({ kind: "made", maker: { as: "File" }, from, at });
}
