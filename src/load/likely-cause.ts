import { relative } from "node:path";
import type { LoadPlan, Module } from "../model/catalog.ts";
import { errorCode, messageOf } from "../model/values.ts";

const FORMATS_CLASH =
  /in ES module scope|(require|module|exports|__dirname|__filename) is not defined|provide an export named|Named export .* not found|Top-level await is|require\(\) (of ES|cannot be used)/;

/** A sentence on why a load failed, where the error itself points away from the cause. */
export function likelyCause(error: unknown, plan: LoadPlan, loading: Module, switched?: Module): string | undefined {
  const isAboutFormat = FORMATS_CLASH.test(messageOf(error)) || errorCode(error) === "ERR_PACKAGE_PATH_NOT_EXPORTED";
  if (isAboutFormat && loading.path === switched?.path)
    return `${switched.word} is loaded as ${switched.format === "module" ? "CommonJS" : "ESM"} here, like the module, so that the files that they share run once. For this import, use await import() in a function`;
  const [awaiting] = plan.awaiting;
  if (awaiting === undefined || plan.asModules.length === 0 || !FORMATS_CLASH.test(messageOf(error))) return undefined;
  return `The top-level await in ${relative("", awaiting)} makes it and the files around it run as ESM, which CommonJS can't require. Move the await into a function, or make the project ESM`;
}
