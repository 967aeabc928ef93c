import manifest from "../../package.json" with { type: "json" };

export const VERSION: string = manifest.version;

/** A digest of the sources, which the build writes in: a rebuilt callfn may answer differently under one version. */
export const BUILD: string = process.env.CALLFN_BUILD ?? VERSION;
