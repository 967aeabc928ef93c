import type { Shape } from "../model/shape.ts";
import { kindOf } from "./kinds/table.ts";

/** A type as help shows it. */
export function typeText(shape: Shape, depth = 0): string {
  const inner = (other: Shape) => (depth > 2 ? "…" : typeText(other, depth + 1));
  return kindOf(shape).text?.(shape, inner, depth) ?? shape.kind;
}

/** What a parameter expects: each way to finish the sentence. */
export const expectations = (shape: Shape): string[] => kindOf(shape).expects(shape, { typeText, expectations });

/** The words that completion offers for a shape. */
export const wordsFor = (shape: Shape): string[] => kindOf(shape).choices?.(shape, wordsFor) ?? [];
