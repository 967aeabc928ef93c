import { stripVTControlCharacters } from "node:util";
import { quote } from "shlex";
import { until } from "./shell.js";

export const KEYS = { enter: "\r", up: "\x1b[A", down: "\x1b[B", ctrlC: "\x03", ctrlD: "\x04", ctrlU: "\x15" };

/**
 * Runs a line of bash on a pseudo-terminal, which util-linux's `script` provides. Each step is a text to wait for and
 * the keys to press once it shows. Gives the status, all that was drawn as `raw`, and the same as plain text.
 */
export async function onTerminal({ start }, line, ...steps) {
  const command = `stty cols 120 rows 40; exec env -u CI TERM=xterm bash -o pipefail -c ${quote(line)}`;
  const { child, seen, ended } = start("script", ["-qec", command, "/dev/null"]);
  const screen = () => stripVTControlCharacters(seen.stdout).replaceAll("\r", "");
  let position = 0;
  for (const [text, keys] of steps) {
    await until(() => screen().includes(text, position) || child.stdout.readableEnded);
    if (!screen().includes(text, position)) throw new Error(`it ended without showing ${text}:\n${screen()}`);
    position = screen().length;
    child.stdin.write(keys);
  }
  const { status, stdout } = await ended;
  return { status, screen: screen(), raw: stdout };
}
