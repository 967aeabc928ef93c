import { basename } from "node:path";
import manifest from "../../package.json" with { type: "json" };

export const VERSION: string = manifest.version;

/** A digest of the sources, which the build writes in: a rebuilt callfn may answer differently under one version. */
export const BUILD: string = process.env.CALLFN_BUILD ?? VERSION;

/** The folder in which `--build` puts callfn itself, and whether this is such a copy. */
export const OWN_FOLDER = "_callfn";
export const IS_BUILT = basename(import.meta.dirname) === OWN_FOLDER;
