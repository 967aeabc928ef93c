import { basename } from "node:path";
import { settings } from "$lib/server/settings";
import type { PageServerLoad } from "./$types";

export const load = (() => ({ settings: settings(), folder: basename(process.cwd()) })) satisfies PageServerLoad;
