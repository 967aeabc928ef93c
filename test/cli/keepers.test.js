import { describe } from "vitest";
import { keeperSuite } from "../support/keeper-suite.js";

describe("a journal in a file", () => {
  keeperSuite({ optionsFor: (name) => `--journal ${name}.journal`, runs: Number(process.env.KEEPER_RUNS ?? 8) });
});
