// Known faults in declarations, and the findings that reveal them.
import { join } from "node:path";
import { readVersioned } from "./corpus.mjs";
import { install, installEdited } from "./install.mjs";

/** @import { Corpus, Finding, PackageSet, Result, Variation } from "./corpus.mjs" */
/** @typedef {{ target: string, kind: string, path: string, file: string, line: number, endLine: number }} Fault */
/** @typedef {Fault & import("./install.mjs").Edit} SeededFault */

/** @type {(set: PackageSet) => SeededFault[]} */
const allFaults = (set) => readVersioned(join(set.pins, "faults.json")).faults;

/** @param {PackageSet} set */
export const faultsOf = (set) =>
  allFaults(set).filter((fault) => set.targets.some(({ name }) => name === fault.target));

/** @param {PackageSet} set */
export const seededFolder = (set) => installEdited(install(set.pins), allFaults(set));

/** @type {(results: Result[], target: string) => Finding[]} */
export const alarmsOn = (results, target) =>
  results
    .filter(({ name }) => name === target)
    .flatMap(({ findings }) => findings.filter(({ severity }) => severity !== "note"));

/** @type {(finding: Finding, fault: Fault) => boolean} */
export const pointsAt = ({ declaration: { file, line } }, fault) =>
  file === fault.file && line >= fault.line && line <= fault.endLine;

/**
 * The findings inside a fault's member that the unedited package does not have.
 * @param {Fault} fault
 * @param {Result[]} before
 * @param {Result[]} after
 */
export function causedBy(fault, before, after) {
  const gist = (/** @type {Finding} */ { rule, path, expected, found }) =>
    JSON.stringify([rule, path, expected, found]);
  const old = new Set(alarmsOn(before, fault.target).map(gist));
  return alarmsOn(after, fault.target).filter((finding) => pointsAt(finding, fault) && !old.has(gist(finding)));
}

/**
 * @param {Corpus} corpus
 * @param {PackageSet} set
 * @param {Variation} [variation]
 */
export function seededFindings(corpus, set, variation) {
  const [before, after] = [
    corpus.results(set, variation),
    corpus.results(set, { ...variation, folder: seededFolder(set) }),
  ];
  return faultsOf(set).map((fault) => ({ fault, findings: causedBy(fault, before, after) }));
}

/** The name of the member that a finding is about. @param {{ path: string }} finding */
export const lastName = ({ path }) => path.match(/[A-Za-z_$][\w$]*/g)?.at(-1);
