// What each mechanism of the analysis is worth, found by turning it off.
import { withSeverity } from "../lib/corpus.mjs";
import { seededFindings } from "../lib/faults.mjs";

const REFINEMENTS = ["narrowing", "state", "properties", "fields", "context", "classes"];
const ROOT = ["--entry", ".", "--missing"];
const NO_CALLS = [...ROOT, "--no-calls"];
/** The end of an option's path, as in `draw(options.width)`. */
const OPTION = /\([^().]+\.[^()]+\)$/;

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export function refinements(corpus) {
  for (const set of corpus.named("current")) {
    /** @type {[string, string, string[]][]} */
    const variations = [
      ["none", "", NO_CALLS],
      ...REFINEMENTS.map((off) => /** @type {[string, string, string[]]} */ ([off, off, NO_CALLS])),
      ["none, with calls", "", ROOT],
      ["blending, with calls", "blending", ROOT],
    ];
    const rows = variations.map(([label, off, flags]) => {
      const variation = { flags, env: { TSCHECK_REFINEMENTS_OFF: off } };
      const results = corpus.results(set, variation);
      const warnings = (/** @type {boolean} */ generated) =>
        withSeverity(
          results.filter((_, i) => Boolean(set.targets[i].generated) === generated),
          "warning",
        ).length;
      const onOptions = (/** @type {string} */ rule) =>
        results.flatMap(({ findings }) => findings).filter((it) => it.rule === rule && OPTION.test(it.path)).length;
      const found = seededFindings(corpus, set, variation).filter(({ findings }) => findings.length > 0);
      const options = [onOptions("undeclared-input"), onOptions("ignored-argument")];
      return [label, found.length, warnings(true), warnings(false), ...options];
    });
    const alarms = ["Seeded faults found", "Warnings on generated types", "Warnings on written types"];
    corpus.figures("refinements", [["Turned off", ...alarms, "Undeclared options", "Unread options"], ...rows]);
  }
}
