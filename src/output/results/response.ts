import { headersOf, type WebResponse } from "./web.ts";

/** A response with its whole body: parsed JSON, text, bytes, or null if it has none. */
interface ReadResponse {
  status: number;
  headers: Record<string, string | string[]>;
  body: unknown;
}

/** The function may have read the body itself, and returned the response for its status. */
const isSpent = ({ body, bodyUsed }: WebResponse) => bodyUsed || body?.locked === true;

async function* chunksOf(response: WebResponse): AsyncGenerator<Uint8Array> {
  const { body } = response;
  if (isSpent(response) || !body) return;
  // node-fetch keeps a body that was given whole as a Buffer.
  for await (const chunk of body instanceof Uint8Array ? [body] : body)
    yield typeof chunk === "string" ? Buffer.from(chunk) : chunk;
}

export function statusLine(response: WebResponse): string {
  const { status, statusText, headers } = response;
  const location = headers.get("location");
  const notes = [location && `location: ${location}`, isSpent(response) && "its body was already read"];
  return [`status ${status} ${statusText}`.trim(), ...notes].filter(Boolean).join(", ");
}

const TEXT_TYPE = /^\s*(text\/|$)|[/+-](json|jsonl|ndjson|xml|yaml|javascript|urlencoded)\s*(;|$)/i;
const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;

const typeOf = ({ headers }: WebResponse) => headers.get("content-type") ?? "";

/** The body as it is printed: text ends in a newline, as a string does, and anything else is left as it is. */
export async function* printedChunks(response: WebResponse): AsyncGenerator<Uint8Array> {
  let last: number | undefined;
  for await (const chunk of chunksOf(response)) {
    last = chunk.at(-1) ?? last;
    yield chunk;
  }
  const isText = typeOf(response) !== "" && TEXT_TYPE.test(typeOf(response));
  if (isText && last !== undefined && last !== 0x0a) yield Buffer.from("\n");
}

export async function joined(source: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of source) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export async function readResponse(response: WebResponse): Promise<ReadResponse> {
  const bytes = await joined(chunksOf(response));
  const body = bytes.length === 0 ? null : decode(bytes, typeOf(response));
  return { status: response.status, headers: headersOf(response), body };
}

/** A body that is not what its type says is given as the next plainer thing. */
function decode(bytes: Buffer, type: string): unknown {
  let body: unknown = bytes;
  if (!TEXT_TYPE.test(type)) return body;
  try {
    const [, charset = "utf-8"] = /charset="?([\w-]+)/i.exec(type) ?? [];
    const text = new TextDecoder(charset, { fatal: true }).decode(bytes);
    body = text;
    return JSON_TYPE.test(type) ? JSON.parse(quoteLongIntegers(text)) : text;
  } catch {
    return body;
  }
}

/** A 64-bit id would be rounded. As a string it is written like a bigint. */
function quoteLongIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
}
