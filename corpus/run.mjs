// Measures tscheck on real packages. docs/corpus.md is the manual.
import { parseArgs } from "node:util";
import { bench } from "./commands/bench.mjs";
import { check } from "./commands/check.mjs";
import { conditions, nodes } from "./commands/conditions.mjs";
import { differential } from "./commands/differential.mjs";
import { drafts } from "./commands/drafts.mjs";
import { dtslint } from "./commands/dtslint.mjs";
import { fixes } from "./commands/fixes.mjs";
import { harm } from "./commands/harm.mjs";
import { history } from "./commands/history.mjs";
import { refinements } from "./commands/refinements.mjs";
import { repeat } from "./commands/repeat.mjs";
import { scale } from "./commands/scale.mjs";
import { seeded } from "./commands/seeded.mjs";
import { witnesses } from "./commands/witnesses.mjs";
import { Corpus } from "./lib/corpus.mjs";

/** @type {Record<string, (corpus: Corpus) => void | Promise<void>>} */
const COMMANDS = {
  check,
  differential,
  history,
  seeded,
  witnesses,
  fixes,
  dtslint,
  harm,
  drafts,
  repeat,
  conditions,
  nodes,
  refinements,
  bench,
  scale,
};

const USAGE = `usage: npm run corpus -- [COMMAND...] [--quick] [--set NAME,...] [--only NAME,...] [--bin FILE] [--nodes FILE,...] [--update] [--verbose]
commands: ${Object.keys(COMMANDS).join(", ")}, or all (default: check)`;

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      quick: { type: "boolean" },
      set: { type: "string" },
      only: { type: "string" },
      bin: { type: "string" },
      nodes: { type: "string" },
      update: { type: "boolean" },
      verbose: { type: "boolean", short: "v" },
    },
  });
  const asked = positionals.includes("all") ? Object.keys(COMMANDS) : positionals;
  if (!asked.every((name) => Object.hasOwn(COMMANDS, name))) throw new Error(USAGE);
  const corpus = new Corpus(values);
  for (const name of asked.length > 0 ? asked : ["check"]) await COMMANDS[name](corpus);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}
