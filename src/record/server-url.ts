import { unescape as decode } from "node:querystring";

/* A server's URL holds a password, which no message may show. */

export const isPostgresUrl = (url: string): boolean => /^postgres(ql)?:\/\//.test(url);

/** `postgres://user@/database?host=/a/socket` has no host, which `URL` refuses once there is a user. */
const parsed = (url: string) => new URL(url.replace(/^([^/]*\/\/[^/]*@)\//, "$1localhost/"));

/** A `/`, `?` or `#` in a password ends the host early, and the password would be printed as the server's name. */
export function isWellFormed(url: string): boolean {
  try {
    const { pathname, search, hash } = parsed(url);
    return !`${pathname || search}${hash}`.includes("@");
  } catch {
    return false;
  }
}

/** The server as messages name it. */
export function serverOf(url: string): string {
  const { protocol, host, pathname, searchParams } = parsed(url);
  return `${protocol}//${searchParams.get("host") ?? host}${pathname}`;
}

export function withoutPassword(text: string, url: string): string {
  const { password, searchParams } = parsed(url);
  const secrets = [password, decode(password), searchParams.get("password")];
  return secrets.reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, "***") : rest), text);
}
