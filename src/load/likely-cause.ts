import { relative } from "node:path";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { errorCode, messageOf } from "../model/values.ts";
import { built } from "../project/built.ts";
import { hasPlugAndPlay } from "../project/files.ts";

const FORMATS_CLASH =
  /in ES module scope|(require|module|exports|__dirname|__filename) is not defined|provide an export named|Named export .* not found|Top-level await is|require\(\) (of ES|cannot be used)/;

const OWN_MODULE = `map it to a module of your own in the tsconfig's "paths"`;

/** What an import needs that only another runtime or a framework's build can answer, if such an import failed. */
export function platformNeed(error: unknown): string | undefined {
  const message = messageOf(error);
  // Node's ESM loader names only the protocol.
  const cloudflare = /(?:['"]|url )(cloudflare:[\w-]*)/.exec(message)?.[1]?.replace(/:$/, ":…");
  if (cloudflare)
    return `${cloudflare} needs Cloudflare's Workers runtime, and callfn runs on Node. Move the function to a module that doesn't import it, or ${OWN_MODULE}`;
  if (/['"]#imports['"]/.test(message))
    return `#imports needs the build of Nuxt or Nitro, which makes it. Import each name from its own package or file, or ${OWN_MODULE}`;
  if (built && /Cannot find (module|package) |^ENOENT/.test(message))
    return 'A build finds packages in node_modules, from its folder upward, unless it was made with --standalone. Of the project it has what the modules import, and what "callfn.assets" in package.json lists';
  const lacksPackage = /Cannot find (module|package) '(@[^/]|\w)/.test(message);
  return lacksPackage && !process.versions.pnp && hasPlugAndPlay()
    ? "The packages here need Yarn's Plug'n'Play. Start callfn through Yarn: yarn callfn …"
    : undefined;
}

/** A sentence on why a load failed, where the error itself points away from the cause. */
export function likelyCause(error: unknown, plan: LoadPlan, loading: Module, switched?: Module): string | undefined {
  const isAboutFormat = FORMATS_CLASH.test(messageOf(error)) || errorCode(error) === "ERR_PACKAGE_PATH_NOT_EXPORTED";
  if (isAboutFormat && loading.path === switched?.path)
    return `${switched.word} is loaded as ${switched.format === "module" ? "CommonJS" : "ESM"} here, like the module, so that the files that they share run once. For this import, use await import() in a function`;
  const [awaiting] = plan.awaiting;
  if (awaiting === undefined || plan.asModules.length === 0 || !FORMATS_CLASH.test(messageOf(error))) return undefined;
  return `The top-level await in ${relative("", awaiting)} makes it and the files around it run as ESM, which CommonJS can't require. Move the await into a function, or make the project ESM`;
}
