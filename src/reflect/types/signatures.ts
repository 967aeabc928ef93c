import {
  isFunctionDeclaration,
  isIdentifier,
  isMethodDeclaration,
  isObjectBindingPattern,
  isParameterDeclaration,
  type Node,
  type ParameterDeclaration,
} from "typescript/ast";
import {
  CheckFlags,
  ElementFlags,
  type Signature as TsSignature,
  type TupleTypeReference,
  type Type,
  TypeFlags,
} from "typescript/sync";
import type { Parameter, Signature } from "../../model/catalog.ts";
import { ANY, listOf, type Shape, type ShapeOf } from "../../model/shape.ts";
import { isErrorFirst } from "./callbacks.ts";
import { confirmOf, type Docs, isEmpty, readDocs, tagTexts } from "./docs.ts";
import { allowsUndefined } from "./objects.ts";
import { isNothing, isVague } from "./results.ts";
import type { ShapeReader } from "./shapes.ts";
import { withSupplied } from "./supplied-fields.ts";
import { typesIn } from "./unions.ts";
import { asUntyped, isInJavaScript, UNTYPED } from "./untyped.ts";

/** How far the classes that `construct` may leave to callfn are followed. A container's graph can be huge. */
const DEEPEST_CONSTRUCTOR = 2;
const FEW_FIELDS = 30;

/** A parameter, and the declaration whose destructuring pattern may hold its fields' defaults. */
type Declared = Parameter & { node?: ParameterDeclaration; type?: Type };

/**
 * A function's overloads. `declaration` is that of the name being called, whose JSDoc speaks for a wrapped function.
 * `expand` reads the objects within the parameters.
 */
export function readSignatures(
  reader: ShapeReader,
  overloads: readonly TsSignature[],
  declaration: Node | undefined,
  expand: (shapes: Shape[]) => void,
  { self, depth = 0 }: { self?: string; depth?: number } = {},
): Signature[] {
  const readConstructor = (signature: TsSignature) =>
    depth < DEEPEST_CONSTRUCTOR
      ? readSignatures(reader, [signature], undefined, (shapes) => reader.expand(shapes, FEW_FIELDS), {
          depth: depth + 1,
        })[0]?.parameters
      : undefined;
  function finished(declared: Declared, docs: Docs): Parameter {
    const { type, node, rest } = declared;
    const isDestructured = node !== undefined && isObjectBindingPattern(node.name);
    const own = documented(isUndeclared(node) ? { ...declared, shape: asUntyped(declared.shape) } : declared, docs);
    const parameter = type && !rest ? withSupplied(own, type, { reader, self, readConstructor, isDestructured }) : own;
    if (parameter.shape.kind !== "supplied") reader.noteAsked(declared.shape);
    if (type) reader.parameterTypes.set(parameter, type);
    return parameter;
  }

  const outer = readDocs(declaration);
  const places = [
    declaration,
    ...overloads.map((one) => one.declaration?.resolve()),
    ...implementationsOf(reader, declaration),
  ];
  const confirm = places.map(confirmOf).find((text) => text !== undefined);
  const forms = overloads.flatMap((overload) => {
    const own = readDocs(overload.declaration?.resolve());
    const docs = isEmpty(outer) || (overloads.length > 1 && !isEmpty(own)) ? own : outer;
    return readParameters(reader, overload).map((parameters) => ({ overload, docs, parameters }));
  });
  expand(forms.flatMap(({ parameters }) => parameters.map(({ shape }) => shape)));
  return forms.map(({ overload, docs, parameters }) => ({
    ...describedBy(docs),
    // A guard holds for every overload, wherever it is written.
    confirm,
    ...readResult(reader, overload.getReturnType()),
    parameters: withUniqueNames(parameters).map((parameter) => finished(parameter, docs)),
  }));
}

/** The other declarations of an overloaded function, its body among them. */
function implementationsOf({ session }: ShapeReader, declaration: Node | undefined): (Node | undefined)[] {
  const { name, body } = (declaration ?? {}) as { name?: Node; body?: Node };
  const isOverload =
    declaration && name && !body && (isFunctionDeclaration(declaration) || isMethodDeclaration(declaration));
  const isOwn = isOverload && !declaration.getSourceFile().isDeclarationFile;
  return isOwn ? (session.checker.getSymbolAtLocation(name)?.declarations ?? []).map((one) => one.resolve()) : [];
}

/** For a value, which takes no arguments, and for something untyped, which may take any. */
export function plainSignature(returns: string, declaration: Node | undefined, takesAnything: boolean): Signature {
  const element = declaration && !isInJavaScript(declaration) ? ANY : UNTYPED;
  const args: Parameter = { name: "args", shape: listOf(element), optional: true, rest: true };
  return {
    ...describedBy(readDocs(declaration)),
    returns,
    returnsNothing: false,
    parameters: takesAnything ? [args] : [],
  };
}

function describedBy(docs: Docs) {
  return {
    description: docs.description,
    examples: tagTexts(docs, "example"),
    deprecated: tagTexts(docs, "deprecated")[0],
    confirm: tagTexts(docs, "confirm")[0],
  };
}

function readResult(reader: ShapeReader, type: Type) {
  const { checker, hidden } = reader.session;
  const result = { returns: reader.nameOf(type), returnsNothing: isNothing(checker, type) };
  return hidden && isVague(checker, type) ? { ...result, isResultVague: true as const } : result;
}

/** Usually one list; a rest parameter that is a union of tuples makes one for each. */
function readParameters(reader: ShapeReader, signature: TsSignature): Declared[][] {
  const { checker } = reader.session;
  const symbols = signature.getParameters();
  const types = symbols.length > 0 ? checker.getTypeOfSymbol(symbols) : [];
  const parameters: Declared[] = [];
  for (const [index, symbol] of symbols.entries()) {
    const node = asParameter(symbol.valueDeclaration?.resolve());
    const type = types[index] as Type;
    if (signature.hasRestParameter && index === symbols.length - 1) {
      const constraint = type.flags & TypeFlags.Instantiable ? (checker.getBaseConstraintOfType(type) ?? type) : type;
      const forms = typesIn(constraint);
      return forms.map((form) => [
        ...parameters,
        ...(form.isTupleType()
          ? spread(reader, form, node)
          : [{ ...restOf(nameOf(node, symbol.name), reader.shapeOf(form, node)), type: form, node }]),
      ]);
    }
    const isOptional = (symbol.checkFlags & CheckFlags.OptionalParameter) !== 0;
    const parameter = parameterOf(reader, nameOf(node, symbol.name), type, node, isOptional);
    const { shape, optional } = parameter;
    if (index === symbols.length - 1 && !optional && shape.kind === "export" && isErrorFirst(checker, type))
      parameter.shape = { ...shape, isCallback: true };
    parameters.push(parameter);
  }
  return [parameters];
}

const isUndeclared = (node: ParameterDeclaration | undefined) => node?.type === undefined && isInJavaScript(node);

const asParameter = (node: Node | undefined) => (node && isParameterDeclaration(node) ? node : undefined);

function parameterOf(
  reader: ShapeReader,
  name: string,
  type: Type,
  node: ParameterDeclaration | undefined,
  isOptional: boolean,
): Declared {
  // A default of `null` or `[]` says nothing of what else is allowed.
  const isInferred = node !== undefined && node.type === undefined;
  const initial = node?.initializer?.getText();
  const vague = isInferred && (initial === "[]" ? listOf(ANY) : type.flags & TypeFlags.Nullable ? ANY : undefined);
  // Within a generic wrapper, the context makes `label = "x"` unknown, and the default says more.
  const { checker } = reader.session;
  const byDefault =
    isInferred && node.initializer && type.flags & TypeFlags.Unknown
      ? checker.getTypeAtLocation(node.initializer)
      : undefined;
  const shape =
    vague || reader.shapeOf(byDefault?.isLiteralType() ? checker.getBaseTypeOfLiteralType(byDefault) : type, node);
  const isUntypedJavaScript = (isInferred || type.isErrorType()) && shape.kind === "any" && isInJavaScript(node);
  const optional =
    isOptional ||
    initial !== undefined ||
    node?.questionToken !== undefined ||
    allowsUndefined(type) ||
    isUntypedJavaScript;
  return { name, shape, optional, rest: false, default: initial, node, type };
}

const restOf = (name: string, shape: Shape): Declared => ({
  name,
  shape: shape.kind === "list" ? shape : listOf(shape),
  optional: true,
  rest: true,
});

/** The parameters that a wrapper passes on as `...args`, under their original names. */
function spread(reader: ShapeReader, tuple: TupleTypeReference, restNode: Node | undefined): Declared[] {
  const { elementFlags, labeledElementDeclarations } = tuple.getTarget();
  const types = reader.session.checker.getTypeArguments(tuple);
  const firstRest = elementFlags.findIndex((flags) => flags & ElementFlags.Variable);
  const fixed = elementFlags.slice(0, firstRest < 0 ? undefined : firstRest).map((flags, index) => {
    const label = labeledElementDeclarations?.[index]?.resolve();
    const name = nameOf(label, `arg${index + 1}`);
    return parameterOf(reader, name, types[index] as Type, asParameter(label), (flags & ElementFlags.Optional) !== 0);
  });
  if (firstRest < 0) return fixed;

  const name = nameOf(labeledElementDeclarations?.[firstRest]?.resolve(), "args");
  const whole = reader.shapeOf(tuple, restNode);
  const tail = whole.kind === "tuple" ? whole.elements.slice(firstRest) : [];
  if (tail.length === 1 && tail[0]) return [...fixed, restOf(name, listOf(tail[0].shape))];
  return [...fixed, { name, shape: { kind: "tuple", elements: tail }, optional: false, rest: true }];
}

function nameOf(node: Node | undefined, fallback: string): string {
  const { name } = (node ?? {}) as { name?: Node };
  if (!name) return fallback;
  if (isIdentifier(name)) return name.text;
  return isObjectBindingPattern(name) ? "options" : "values";
}

function withUniqueNames(parameters: Declared[]): Declared[] {
  const isMadeUp = ({ node }: Declared) => node !== undefined && !isIdentifier(node.name);
  const taken = new Set(parameters.filter((parameter) => !isMadeUp(parameter)).map(({ name }) => name));
  return parameters.map((parameter) => {
    if (!isMadeUp(parameter)) return parameter;
    let { name } = parameter;
    for (let count = 2; taken.has(name); count++) name = `${parameter.name}${count}`;
    taken.add(name);
    return { ...parameter, name };
  });
}

/** Adds what only this function says of a parameter's fields: `@param options.port`, and `{ port = 80 }`. */
function documented({ node, type: _type, ...parameter }: Declared, docs: Docs): Parameter {
  const description = docs.parameters.get(parameter.name) || readDocs(node).description || undefined;
  if (parameter.shape.kind !== "object") return { ...parameter, description };
  const elements = node && isObjectBindingPattern(node.name) ? node.name.elements : [];
  const fields = parameter.shape.fields.map((field) => {
    const element = elements.find(({ propertyName, name }) => (propertyName ?? name)?.getText() === field.name);
    const tagged = [...docs.parameters].find(([name]) => name.endsWith(`.${field.name}`))?.[1];
    const [initial, text] = [element?.initializer?.getText(), field.description ?? tagged];
    if (initial !== undefined) return { ...field, default: initial, defaultIsClaimed: undefined, description: text };
    return text === field.description ? field : { ...field, description: text };
  });
  const isSame = fields.every((field, index) => field === (parameter.shape as ShapeOf<"object">).fields[index]);
  return { ...parameter, description, shape: isSame ? parameter.shape : { ...parameter.shape, fields } };
}
