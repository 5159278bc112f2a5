// Checks every set, compares the findings with those expected, and writes the corpus's reports.
import fs from "node:fs";
import { join, relative } from "node:path";
import { OUTPUT, readVersioned, withSeverity } from "../lib/corpus.mjs";
import { alarmsOn, faultsOf, lastName, pointsAt } from "../lib/faults.mjs";
import { share, sum } from "../lib/figures.mjs";

/** @import { Corpus, Finding, PackageSet, Result } from "../lib/corpus.mjs" */

/** @param {Corpus} corpus */
export function check(corpus) {
  for (const set of corpus.sets) compare(corpus, set);
  corpus.figures("findings", [
    ["Set", "Targets checked", "Members checked", "Signatures", "Analysed", "Called", "Causes", "Errors", "Warnings"],
    ...corpus.sets.flatMap((set) => groups(corpus, set)).map(([name, results]) => summary(name, results)),
  ]);
  for (const set of corpus.named("reported")) reportedFaults(corpus, set);
  showcase(corpus);

  const targets = corpus.sets.flatMap((set) =>
    corpus.results(set).map((it) => ({ ...it, name: `${it.name} (${set.name})` })),
  );
  const [json, html] = ["report.json", "report.html"].map((name) => join(OUTPUT, name));
  fs.writeFileSync(json, JSON.stringify({ version: 1, targets }));
  fs.writeFileSync(html, corpus.tscheck(["merge", json, "--format", "html"]));
  console.log(`\nThe report is in ${relative(".", html)}`);
}

/** What is expected of a target, as lines that survive changes of wording. @param {Result} result */
export const outline = ({ status, findings }) =>
  status === "checked" ? findings.map(({ severity, id }) => `${severity} ${id}`).sort() : [status];

/** @type {(expected: string[], actual: string[]) => string[]} */
export function difference(expected, actual) {
  const [before, after] = [new Set(expected), new Set(actual)];
  return [
    ...expected.filter((line) => !after.has(line)).map((line) => `- ${line}`),
    ...actual.filter((line) => !before.has(line)).map((line) => `+ ${line}`),
  ];
}

/** @type {(corpus: Corpus, set: PackageSet) => void} */
function compare(corpus, set) {
  const file = join(set.pins, "expected.json");
  const expected = fs.existsSync(file) ? readVersioned(file) : { version: 1, targets: {} };
  for (const result of corpus.results(set)) {
    if (result.reason) corpus.detail(`${set.name} ${result.name}: ${result.reason}`);
    for (const { id, declaration } of result.findings) {
      const isElsewhere = set.folders.length > 0 && !declaration.file.startsWith(`${result.name}/`);
      if (isElsewhere) corpus.fail(`${set.name} ${result.name}: ${id} lies in ${declaration.file}`);
    }
    if (corpus.options.update) expected.targets[result.name] = outline(result);
    for (const line of difference(expected.targets[result.name] ?? ["never run"], outline(result))) {
      corpus.fail(`${set.name} ${result.name}: ${line}`);
    }
  }
  if (corpus.options.update) fs.writeFileSync(file, `${JSON.stringify(expected, null, 2)}\n`);
}

/** @type {(corpus: Corpus, set: PackageSet) => [string, Result[]][]} */
function groups(corpus, set) {
  const results = corpus.results(set);
  const generated = results.filter((_, i) => set.targets[i].generated);
  if (generated.length === 0) return [[set.name, results]];
  return [
    [`${set.name}, written types`, results.filter((result) => !generated.includes(result))],
    [`${set.name}, generated types`, generated],
  ];
}

const isAlarm = (/** @type {Finding} */ { severity }) => severity !== "note";

/** @type {(name: string, results: Result[]) => (string | number)[]} */
function summary(name, results) {
  const total = (/** @type {keyof Result["coverage"]} */ key) => sum(results.map(({ coverage }) => coverage[key]));
  return [
    name,
    `${results.filter(({ status }) => status === "checked").length} of ${results.length}`,
    share(total("checked"), total("members")),
    total("signatures"),
    total("analysed"),
    total("called"),
    sum(results.map(({ findings }) => new Set(findings.filter(isAlarm).map(({ cause }) => cause)).size)),
    withSeverity(results, "error").length,
    withSeverity(results, "warning").length,
  ];
}

/** @type {(corpus: Corpus, set: PackageSet) => void} */
function reportedFaults(corpus, set) {
  const [faults, results] = [faultsOf(set), corpus.results(set)];
  const found = faults.filter((fault) => {
    /** @param {Finding} finding */
    const reveals = (finding) =>
      fault.kind === "module-shape"
        ? finding.rule === fault.kind
        : pointsAt(finding, fault) || lastName(finding) === fault.path;
    const isFound = alarmsOn(results, fault.target).some(reveals);
    if (!isFound) corpus.detail(`missed: ${fault.target} ${fault.path}`);
    return isFound;
  });
  corpus.figures("reported", [
    ["Faults from public bug reports", "Found"],
    [faults.length, found.length],
  ]);
}

/** @param {Corpus} corpus */
function showcase(corpus) {
  const rows = corpus.sets.flatMap((set) =>
    corpus.results(set).flatMap((result, i) =>
      (set.targets[i].showcase ?? []).flatMap((id) => {
        const error = withSeverity([result], "error").find((finding) => finding.id === id);
        if (!error) corpus.fail(`${set.name} ${result.name}: the docs list ${id}, which is no longer an error`);
        return error ? [[result.library ?? result.name, error.message]] : [];
      }),
    ),
  );
  corpus.figures("showcase", [["Package", "Error"], ...rows]);
}
