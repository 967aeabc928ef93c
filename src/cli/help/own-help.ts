import { stylesFor } from "../../output/streams/colour.ts";
import { widthOf } from "../../output/streams/streams.ts";
import { OPTION_GROUPS } from "../parse/option-table.ts";
import { definitions, wrap } from "./layout.ts";

const EXAMPLES: [string, string][] = [
  ["callfn script.ts analyzeDataSet 1", "call a function"],
  ["callfn script.ts --list", "see what a module has"],
  ["callfn script.ts purge --help", "see what a function takes"],
  ["callfn script.ts purge 30 --dry-run", "give an argument by name"],
  ["callfn mail.ts send --body:file -", "give one from a file or stdin"],
  ["callfn --batch ids.csv fix.ts user", "call once for each row"],
  ["callfn --each pending fix.ts user", "or for each item that an export gives"],
  ["callfn 'migrations/*.ts' up", "call in each module"],
];

export function ownHelp(fd: 1 | 2): string {
  const { bold, cyan } = stylesFor(fd);
  const width = widthOf(fd);
  const groups = Object.entries(OPTION_GROUPS).map(([heading, specs]) => {
    const rows = specs.map(({ long, short, value, help }): [string, string] => [
      cyan(`${short ? `${short}, ` : ""}${long}`) + (value ? ` <${value.name}>` : ""),
      help,
    ]);
    return `${bold(heading)}\n${definitions(rows, width)}`;
  });
  const parts = [
    wrap(`${bold("Usage:")} callfn [options] <module> <function> [arguments…]`, width, 0, 2),
    wrap(
      "Calls an exported TypeScript or JavaScript function, converting each argument to its declared type. Options go before the function's name.",
      width,
    ),
    `${bold("Examples:")}\n${definitions(EXAMPLES, width)}`,
    ...groups,
  ];
  return `${parts.join("\n\n")}\n`;
}
