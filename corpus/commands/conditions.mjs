// Whether the errors are the same without the kernel's containment, and with the packages laid out by pnpm.
import { withSeverity } from "../lib/corpus.mjs";
import { installWithPnpm } from "../lib/install.mjs";
import { difference } from "./check.mjs";

/** @import { Corpus, PackageSet, Result, Variation } from "../lib/corpus.mjs" */

/** @type {Record<string, (set: PackageSet) => Variation>} */
const CONDITIONS = {
  "Without kernel containment": () => ({ env: { TSCHECK_KERNEL_CONTAINMENT: "off" } }),
  "Under pnpm": (set) => ({ folder: installWithPnpm(set.pins) }),
};

/** @param {Result} result */
const errorsOf = (result) => [result.status, ...withSeverity([result], "error").map(({ id }) => id)];

/** @param {Corpus} corpus */
export function conditions(corpus) {
  const rows = corpus.installed.map((set) => {
    const usual = corpus.results(set);
    const verdicts = Object.entries(CONDITIONS).map(([condition, vary]) => {
      const odd = corpus.results(set, vary(set)).flatMap((result, i) => {
        const lines = difference(errorsOf(usual[i]), errorsOf(result));
        const all = [...lines, ...(result.reason ? [result.reason] : [])];
        all.forEach((line) => corpus.detail(`${condition}, ${set.name} ${result.name}: ${line}`));
        return lines.length > 0 ? [`${result.name} (${lines.length})`] : [];
      });
      return odd.join(", ") || "the same";
    });
    return [set.name, ...verdicts];
  });
  corpus.figures("conditions", [["Set", ...Object.keys(CONDITIONS)], ...rows]);
}
