// How many of the corrections that DefinitelyTyped's maintainers made are foreseen in the declarations before them.
import { join } from "node:path";
import { ROOT, readVersioned } from "../lib/corpus.mjs";
import { lastName } from "../lib/faults.mjs";
import { share } from "../lib/figures.mjs";
import { install } from "../lib/install.mjs";

/** @import { Corpus, Finding, Result } from "../lib/corpus.mjs" */

/**
 * @typedef {object} Correction
 * @property {string} target
 * @property {string} corrected The release of the types that has it.
 * @property {string} kind
 * @property {string} member
 * @property {number} [line] Where the member was, in index.d.ts. One that was added has no place.
 * @property {number} [endLine]
 */

/** @type {(finding: Finding, correction: Correction) => boolean} */
export function foresees(finding, { member, line, endLine }) {
  const { file, line: at } = finding.declaration;
  return file.endsWith("/index.d.ts") && (line && endLine ? at >= line && at <= endLine : lastName(finding) === member);
}

/** @param {Corpus} corpus */
export function history(corpus) {
  const pins = join(ROOT, "corpus", "sets", "history");
  /** @type {Correction[]} */
  const corrections = readVersioned(join(pins, "corrections.json")).corrections;
  const names = [...new Set(corrections.map(({ target }) => target))];
  /** @type {Result[]} */
  const results = JSON.parse(
    corpus.tscheck([...names, "--missing", "--format", "json"], { folder: install(pins) }),
  ).targets;
  const foreseen = corrections.filter((correction) => {
    const { findings = [] } = results.find(({ name }) => name === correction.target) ?? {};
    const isForeseen = findings.some((finding) => foresees(finding, correction));
    if (!isForeseen) corpus.detail(`missed: ${correction.target} ${correction.kind} ${correction.member}`);
    return isForeseen;
  });
  const rows = [...new Set(corrections.map(({ kind }) => kind))].sort().map((kind) => {
    const [found, all] = [foreseen, corrections].map((list) => list.filter((it) => it.kind === kind).length);
    return [kind, share(found, all)];
  });
  corpus.figures("history", [["Correction", "Foreseen"], ...rows, ["all", share(foreseen.length, corrections.length)]]);
}
