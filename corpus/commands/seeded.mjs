// How many one-line faults, put into real declarations, each phase finds.
import { seededFindings } from "../lib/faults.mjs";
import { share } from "../lib/figures.mjs";

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export function seeded(corpus) {
  for (const set of corpus.named("current")) {
    const runs = [["--no-analysis", "--no-calls"], ["--no-calls"], []].map((flags) =>
      seededFindings(corpus, set, { flags }),
    );
    const proved = runs[2].map(({ fault, findings }) => ({
      fault,
      findings: findings.filter((it) => it.severity === "error"),
    }));
    for (const { fault } of runs[2].filter(({ findings }) => findings.length === 0)) {
      corpus.detail(`missed: ${fault.target} ${fault.path}: ${fault.was} became ${fault.now}`);
    }
    const kinds = [...new Set(proved.map(({ fault }) => fault.kind))].sort();
    const rows = [...kinds, "all"].map((kind) => {
      const groups = [...runs, proved].map((run) => run.filter(({ fault }) => kind === "all" || fault.kind === kind));
      return [
        kind,
        ...groups.map((group) => share(group.filter(({ findings }) => findings.length > 0).length, group.length)),
      ];
    });
    corpus.figures("seeded", [
      ["Kind of fault", "Snapshot alone", "With the analysis", "With calls too", "Proved as errors"],
      ...rows,
    ]);
  }
}
