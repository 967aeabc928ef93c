import {
  isArrowFunction,
  isBinaryExpression,
  isFunctionDeclaration,
  isFunctionExpression,
  isIdentifier,
  isMethodDeclaration,
  isParameterDeclaration,
  type Node,
  SyntaxKind,
} from "typescript/ast";
import { SymbolFlags, type Signature as TsSignature, type Type, TypeFlags } from "typescript/sync";
import { isHook } from "../../model/catalog.ts";
import type { Session } from "../compiler/session.ts";
import { platformName } from "../types/platform-types.ts";
import { declarationOf, type Member } from "./members.ts";
import { isUntyped, topOf } from "./paths.ts";

/** An export of the setup file, as the checker sees it. */
export interface DeclaredProvider {
  name: string;
  /** Whether it is a function that is written in the setup file. Only such a one has a signature here. */
  isCalled: boolean;
  signature: TsSignature | undefined;
  /** Of the value that it provides. None if that says nothing, as `any` doesn't. */
  type: Type | undefined;
}

interface SetupExports {
  providers: DeclaredProvider[];
  /** Present if `unwrap` can take an outcome. It has no signature if it has no type. */
  unwrap?: Pick<DeclaredProvider, "signature">;
}

const found = new WeakMap<Session, SetupExports>();

/** None without a setup file. */
export const providersOf = (session: Session): DeclaredProvider[] => setupExportsOf(session).providers;

export function setupExportsOf(session: Session): SetupExports {
  const index = session.modules.findIndex(({ isSetup }) => isSetup);
  if (index < 0) return { providers: [] };
  if (!found.has(session)) found.set(session, readExports(session, index));
  return found.get(session) as SetupExports;
}

function readExports(session: Session, index: number): SetupExports {
  const members = topOf(session, index).members.filter(({ name }) => name !== "default");
  const providers = members.map((member) => readProvider(session, member, session.roots[index] as string));
  const unwrap = providers.find(({ name }) => name === "unwrap");
  if (!unwrap) return { providers };
  const others = providers.filter((one) => one !== unwrap);
  if (unwrap.signature)
    return couldProvide(session, unwrap.signature, others) ? { providers } : { providers: others, unwrap };
  // A function from elsewhere is a value to supply as well.
  const type = members[providers.indexOf(unwrap)]?.type();
  const signature = type?.getCallSignatures()[0];
  return signature || !type || isUntyped(type) ? { providers, unwrap: { signature } } : { providers };
}

/** An `unwrap` whose first parameter is missing, or is one for the setup file to supply, has no use for an outcome. */
function couldProvide({ checker }: Session, signature: TsSignature, others: DeclaredProvider[]): boolean {
  const [first] = signature.getParameters();
  if (!first) return true;
  const node = first.valueDeclaration?.resolve();
  if (node && isParameterDeclaration(node) && (node.initializer || !isIdentifier(node.name))) return true;
  const wanted = checker.getTypeOfSymbol(first);
  return others.some(
    ({ name, type }) =>
      name === first.name || (type && wanted && !isUntyped(wanted) && checker.isTypeAssignableTo(type, wanted)),
  );
}

function readProvider(session: Session, member: Member, file: string): DeclaredProvider {
  const { name } = member;
  const declared = member.type();
  const isCalled = isHook(name) || isFunctionIn(session, declarationOf(session.checker, member), file);
  const signature = isCalled ? declared?.getCallSignatures()[0] : undefined;
  const type = declared && provided(session, signature ? signature.getReturnType() : declared, isCalled);
  const isVague = !type || type.isErrorType() || type.flags & (TypeFlags.AnyOrUnknown | TypeFlags.Never);
  return { name, isCalled, signature, type: isVague ? undefined : type };
}

function provided({ checker }: Session, type: Type, isResult: boolean): Type | undefined {
  const name = platformName(type) ?? "";
  const yields = isResult && /^(Async)?(Generator|IterableIterator|Iterable)$/.test(name) && type.isTypeReference();
  const value = yields ? checker.getTypeArguments(type)[0] : type;
  return value && (isResult || name === "Promise") ? (checker.getAwaitedType(value) ?? value) : value;
}

const WRAPPERS = new Set([SyntaxKind.ParenthesizedExpression, SyntaxKind.AsExpression, SyntaxKind.SatisfiesExpression]);

/** `export const sql = postgres(url)` can be called too, but is a value. */
function isFunctionIn(session: Session, node: Node | undefined, file: string, depth = 0): boolean {
  if (!node || depth > 8 || node.getSourceFile().fileName !== file.replaceAll("\\", "/")) return false;
  if ([isFunctionDeclaration, isFunctionExpression, isArrowFunction, isMethodDeclaration].some((is) => is(node)))
    return true;
  const { initializer, expression, name } = node as { initializer?: Node; expression?: Node; name?: Node };
  const assigned = [node, node.parent].find((one) => one && isBinaryExpression(one));
  const next = isIdentifier(node)
    ? session.checker.resolveName(node.text, SymbolFlags.Value, node, true)?.valueDeclaration?.resolve()
    : WRAPPERS.has(node.kind)
      ? expression
      : node.kind === SyntaxKind.ShorthandPropertyAssignment
        ? name
        : (initializer ??
          (assigned && isBinaryExpression(assigned) && assigned.right !== node ? assigned.right : undefined));
  return isFunctionIn(session, next, file, depth + 1);
}
