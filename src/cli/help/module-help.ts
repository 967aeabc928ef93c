import { typeText } from "../../bind/describe.ts";
import type { ListedFunction, Listing, Module, Parameter, Signature } from "../../model/catalog.ts";
import { isFilledIn } from "../../model/shape.ts";
import { stylesFor } from "../../output/streams/colour.ts";
import { widthOf } from "../../output/streams/streams.ts";
import { safeLine, shorten } from "../../output/text.ts";
import { definitions, wrap } from "./layout.ts";

/** Each callable with its parameters and the first line of its JSDoc, and then the exports that are only values. */
export function describeListing(module: Module, listing: Listing, fd: 1 | 2, noun = "Functions"): string {
  const { values, incomplete } = listing;
  const functions = listing.functions.filter(({ isBareClass }) => !isBareClass);
  const { bold, cyan, dim } = stylesFor(fd);
  const width = widthOf(fd);

  function rowsOf({ name, aliases, signatures }: ListedFunction): [string, string][] {
    const terms = [...new Set(signatures.map(parameterList))];
    const [{ description = "", deprecated, confirm } = {}] = signatures;
    const notes = [
      deprecated !== undefined && "(deprecated)",
      confirm !== undefined && "(asks first)",
      aliases.length > 0 && `(also ${aliases.join(", ")})`,
    ].filter(Boolean);
    const summary = [safeLine(description.split("\n", 1)[0] ?? ""), dim(safeLine(notes.join(" ")))]
      .filter(Boolean)
      .join(" ");
    return terms.map((term, index) => [cyan(safeLine(name)) + safeLine(term), index === 0 ? summary : ""]);
  }

  const valueRows = values.map(({ name, type, hasMembers }): [string, string] => [
    `${cyan(safeLine(name))}: ${safeLine(shorten(type, 60))}`,
    hasMembers ? dim(safeLine(`its members can be called too, as ${name}.<member>`)) : "",
  ]);
  const word = safeLine(module.word);
  const parts = [
    functions.length > 0
      ? `${bold(`${noun} in ${word}:`)}\n${definitions(functions.flatMap(rowsOf), width)}`
      : `${word} exports no functions that its types show.`,
    values.length > 0 && `${bold("Values:")}\n${definitions(valueRows, width)}`,
    incomplete &&
      wrap("It may make more exports as it loads. Those can be called by name, with untyped arguments.", width),
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}

function parameterList({ parameters }: Signature): string {
  const describe = ({ name, shape, optional, rest }: Parameter) =>
    `${rest ? "..." : ""}${name}${optional && !rest ? "?" : ""}: ${typeText(shape, 1)}`;
  const given = parameters.filter(({ shape }) => !isFilledIn(shape));
  return `(${given.map(describe).join(", ")})`;
}
