import { Chalk, type ChalkInstance } from "chalk";
import { wantsColour } from "./streams.ts";

/** Styles that do nothing where the stream takes no colour. */
export const stylesFor = (fd: 1 | 2): ChalkInstance => new Chalk({ level: wantsColour(fd) ? 1 : 0 });
