import { readFileSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { getJSDocCommentsAndTags, type Node } from "typescript/ast";
import type { Module } from "../../model/catalog.ts";
import { isInstalled } from "../../project/files.ts";
import type { Session } from "../compiler/session.ts";

/** What compilers leave behind: a source map, the mark of compiled ESM, and the helpers of tsc, esbuild, swc and Babel. */
const MARKS =
  /^\/\/# sourceMappingURL=|\bObject\.defineProperty\(exports, "__esModule"|^var __(awaiter|decorate|importDefault|importStar|defProp|toCommonJS) = |^function _(interop_require_default|interopRequireDefault|async_to_generator|asyncToGenerator|ts_decorate)\(/m;
const TYPED_JSDOC = /@(param|arg|argument|type)\s*\{/;

/** Whether a module is a compiler's output, and nothing declares the types of this function in it. */
export function isBareOutput(session: Session, index: number, declaration: Node | undefined): boolean {
  const { kind, path, tsconfig } = session.modules[index] as Module;
  const isJavaScript = (file: string) => /\.[cm]?js$/.test(file) && !isInstalled(file);
  if (kind !== "file" || session.roots[index] !== path || !isJavaScript(path)) return false;
  if (declaration && !isJavaScript(declaration.getSourceFile().fileName)) return false;
  if (declaration && getJSDocCommentsAndTags(declaration).some((one) => TYPED_JSDOC.test(one.getText()))) return false;
  const { outDir } = session.config.options;
  const folder = tsconfig && typeof outDir === "string" ? resolve(dirname(tsconfig), outDir) + sep : undefined;
  // With the project's own folder as its outDir, a file there may as well be written by hand.
  const isInOutDir = folder !== undefined && path.startsWith(folder) && !tsconfig?.startsWith(folder);
  return isInOutDir || MARKS.test(readFileSync(path, "utf8"));
}
