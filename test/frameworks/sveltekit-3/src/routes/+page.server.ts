import { basename } from "node:path";
import { settings } from "#lib/server/settings.js";
import type { PageServerLoad } from "./$types";

export const load = (() => ({ settings: settings(), folder: basename(process.cwd()) })) satisfies PageServerLoad;
