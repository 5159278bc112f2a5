// Whether the findings are the same without the kernel's containment, in pnpm's layout, and under other Nodes.
import { execFileSync } from "node:child_process";
import { installWithPnpm } from "../lib/install.mjs";
import { difference } from "./check.mjs";

/** @import { Corpus, Finding, PackageSet, Result, Variation } from "../lib/corpus.mjs" */
/** @typedef {[name: string, vary: (set: PackageSet) => Variation]} Condition */

/** @type {Condition[]} */
const CONDITIONS = [
  ["Without kernel containment", () => ({ env: { TSCHECK_KERNEL_CONTAINMENT: "off" } })],
  ["Under pnpm", (set) => ({ folder: installWithPnpm(set.pins) })],
];

/** @param {Corpus} corpus */
export function conditions(corpus) {
  const isError = (/** @type {Finding} */ finding) => finding.severity === "error";
  corpus.figures("conditions", compare(corpus, corpus.installed, CONDITIONS, isError));
}

/** @param {Corpus} corpus */
export function nodes(corpus) {
  if (!corpus.options.nodes) return console.error("nodes: skipped, since --nodes names no other Node");
  /** @type {Condition[]} */
  const others = corpus.options.nodes.split(",").map((node) => {
    const version = execFileSync(node, ["-p", "process.versions.node"], { encoding: "utf8" }).trim();
    return [`Node ${version}`, () => ({ flags: ["--node", node] })];
  });
  corpus.figures("nodes", compare(corpus, corpus.sets, others, Boolean));
}

/**
 * A table of the targets whose status or counted findings differ from those of a default run.
 * @type {(corpus: Corpus, sets: PackageSet[], all: Condition[], counts: (finding: Finding) => boolean) => string[][]}
 */
function compare(corpus, sets, all, counts) {
  /** @param {Result} result */
  const outcomeOf = (result) => [
    result.status,
    ...result.findings.filter(counts).map((it) => `${it.severity} ${it.id}`),
  ];
  const rows = sets.map((set) => {
    const usual = corpus.results(set);
    const verdicts = all.map(([condition, vary]) => {
      const odd = corpus.results(set, vary(set)).flatMap((result, i) => {
        const lines = difference(outcomeOf(usual[i]), outcomeOf(result));
        if (lines.length === 0) return [];
        for (const line of [...lines, ...(result.reason ? [result.reason] : [])]) {
          corpus.detail(`${condition}, ${set.name} ${result.name}: ${line}`);
        }
        return [`${result.name} (${lines.length})`];
      });
      return odd.join(", ") || "the same";
    });
    return [set.name, ...verdicts];
  });
  return [["Set", ...all.map(([name]) => name)], ...rows];
}
