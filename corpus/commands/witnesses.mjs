// Whether each error's witness is accepted by `tsc --strict` and refuted by Node.
import { withSeverity } from "../lib/corpus.mjs";
import { seededFindings, seededFolder } from "../lib/faults.mjs";
import { share } from "../lib/figures.mjs";
import { install } from "../lib/install.mjs";
import { refusals, survival } from "../lib/judge.mjs";

/** @import { Corpus, Finding } from "../lib/corpus.mjs" */

/** @param {Corpus} corpus */
export function witnesses(corpus) {
  /** @type {(name: string, verdicts: boolean[]) => string[]} */
  const row = (name, verdicts) => [name, share(verdicts.filter(Boolean).length, verdicts.length)];
  const rows = corpus.installed.map((set) => {
    const verdicts = corpus
      .results(set)
      .flatMap((it) => judge(corpus, it.name, withSeverity([it], "error"), install(set.pins)));
    return row(set.name, verdicts);
  });
  for (const set of corpus.named("current")) {
    const all = seededFindings(corpus, set);
    const verdicts = set.targets.flatMap(({ name }) => {
      const own = all.filter(({ fault }) => fault.target === name);
      const errors = own.flatMap(({ findings }) => findings.find(({ severity }) => severity === "error") ?? []);
      return judge(corpus, `seeded ${name}`, errors, seededFolder(set), install(set.pins));
    });
    rows.push(row("seeded faults", verdicts));
  }
  corpus.figures("witnesses", [["Errors on", "Witnesses that hold"], ...rows]);
}

/**
 * @param {Corpus} corpus
 * @param {string} target
 * @param {Finding[]} errors
 * @param {string} folder
 * @param {string} [corrected] The same packages without the faults, against which no witness may compile.
 */
function judge(corpus, target, errors, folder, corrected) {
  if (errors.length === 0) return [];
  const programs = errors.map(({ witness }) => witness ?? { extension: "cts", environment: "node", source: "" });
  const [refused, refusedOnceCorrected] = [refusals(folder, programs), corrected && refusals(corrected, programs)];
  return errors.map(({ id }, i) => {
    const provesNothing = refusedOnceCorrected && !refusedOnceCorrected[i] ? "it compiles without the fault too" : null;
    const flaw = refused[i] ?? provesNothing ?? survival(folder, programs[i]);
    if (flaw !== null) corpus.fail(`${target} ${id}: the witness does not hold: ${flaw}`);
    return flaw === null;
  });
}
