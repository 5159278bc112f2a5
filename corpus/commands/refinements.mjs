// What each refinement of the analysis is worth, found by turning it off.
import { withSeverity } from "../lib/corpus.mjs";
import { seededFindings } from "../lib/faults.mjs";

const REFINEMENTS = ["narrowing", "state", "properties", "fields", "context", "classes"];
const ROOT = ["--entry", "."];
const NO_CALLS = [...ROOT, "--no-calls"];

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export function refinements(corpus) {
  for (const set of corpus.named("current")) {
    /** @type {[string, string, string[]][]} */
    const variations = [
      ["none", "", NO_CALLS],
      ...REFINEMENTS.map((off) => /** @type {[string, string, string[]]} */ ([off, off, NO_CALLS])),
      ["all", REFINEMENTS.join(), NO_CALLS],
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
      const found = seededFindings(corpus, set, variation).filter(({ findings }) => findings.length > 0);
      return [label, found.length, warnings(true), warnings(false)];
    });
    corpus.figures("refinements", [
      ["Turned off", "Seeded faults found", "Warnings on generated types", "Warnings on written types"],
      ...rows,
    ]);
  }
}
