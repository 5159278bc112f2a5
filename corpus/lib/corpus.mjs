// The sets of packages, the binary under test, and runs of the one on the other.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { install, installCollection } from "./install.mjs";
import { publish } from "./figures.mjs";

/**
 * @typedef {object} Target A row of set.json.
 * @property {string} name
 * @property {string[]} [files] A script and its declarations, where the target is not a package.
 * @property {string} [release] For a folder such as `types/a`, the release of `@types/a` that it is made from.
 * @property {boolean} [generated] A compiler wrote its types, so they are nearly always true.
 * @property {boolean} [hard] Its types invite wrong fixes.
 * @property {boolean} [browser]
 * @property {boolean} [quick]
 * @property {boolean} [slow] Fixing it under `--missing` takes many minutes.
 * @property {string[]} [showcase] Ids of errors that the docs list.
 *
 * @typedef {{ name: string, pins: string, flags: string[], targets: Target[], folders: Target[] }} PackageSet
 * @typedef {{ extension: string, environment: string, source: string, scripts?: string[] }} Witness
 * @typedef {object} Finding
 * @property {string} id
 * @property {string} cause
 * @property {string} rule
 * @property {string} severity
 * @property {string} path
 * @property {string} message
 * @property {string} [expected]
 * @property {string} [found]
 * @property {{ file: string, line: number }} declaration
 * @property {Witness} [witness]
 *
 * @typedef {object} Result A target of tscheck's JSON report.
 * @property {string} name
 * @property {string} status
 * @property {string | null} reason
 * @property {string} [library]
 * @property {Record<"members" | "checked" | "signatures" | "analysed" | "called", number>} coverage
 * @property {Finding[]} findings
 * @property {Finding[]} [repaired]
 * @property {string} [patch]
 * @property {boolean} [notFixed]
 * @property {{ phase: string, milliseconds: number }[]} [timings]
 *
 * @typedef {{ folder?: string, flags?: string[], env?: Record<string, string> }} Variation
 */

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const OUTPUT = join(ROOT, "target", "corpus");
const SETS = ["current", "classic", "reported", "wide", "collection", "harm"];

/** @param {string} file */
export function readVersioned(file) {
  const data = JSON.parse(fs.readFileSync(file, "utf8"));
  if (data.version !== 1) throw new Error(`${file} has version ${data.version}, and only 1 is known`);
  return data;
}

/** @type {(results: Result[], severity: string) => Finding[]} */
export const withSeverity = (results, severity) =>
  results.flatMap((result) => result.findings).filter((finding) => finding.severity === severity);

export class Corpus {
  /** @type {Map<string, string>} */
  #reports = new Map();
  /** @type {PackageSet[]} */
  #all;

  /** @param {{ quick?: boolean, set?: string, only?: string, bin?: string, nodes?: string, update?: boolean, verbose?: boolean }} options */
  constructor(options) {
    this.options = options;
    /** @type {(list: string | undefined, name: string) => boolean} */
    const allows = (list, name) => list === undefined || list.split(",").includes(name);
    this.#all = SETS.filter((name) => allows(options.set, name))
      .map((name) => {
        const pins = join(ROOT, "corpus", "sets", name);
        /** @type {PackageSet} */
        const { flags, targets } = readVersioned(join(pins, "set.json"));
        const chosen = targets.filter(
          (target) => allows(options.only, target.name) && (target.quick || !options.quick),
        );
        return { name, pins, flags, targets: chosen, folders: targets.filter((target) => target.release) };
      })
      .filter((set) => set.targets.length > 0);
    // That set has no expected findings, and serves one command.
    this.sets = this.#all.filter((set) => set.name !== "harm");
    if (this.#all.length === 0) throw new Error("no target has that name in those sets");

    if (!options.bin) execFileSync("cargo", ["build", "--release", "--locked"], { cwd: ROOT, stdio: "inherit" });
    this.bin = resolve(process.env.INIT_CWD ?? ".", options.bin ?? join(ROOT, "target", "release", "tscheck"));
    fs.mkdirSync(OUTPUT, { recursive: true });
  }

  /** The sets whose libraries lie in one `node_modules`, where other tools can find them too. */
  get installed() {
    return this.sets.filter((set) => set.folders.length === 0);
  }

  /** The chosen part of one set, as a list of one or none. @param {string} name */
  named(name) {
    return this.#all.filter((set) => set.name === name);
  }

  /** Where a set is installed. @param {PackageSet} set */
  folder(set) {
    return set.folders.length > 0 ? installCollection(set.folders) : install(set.pins);
  }

  /**
   * Runs tscheck and gives its output.
   * @param {string[]} args
   * @param {Variation} [variation]
   */
  tscheck(args, { folder, flags = [], env } = {}) {
    const run = spawnSync(this.bin, [...args, ...flags], {
      cwd: folder,
      env: { ...process.env, ...env },
      encoding: "utf8",
      maxBuffer: 1 << 30,
    });
    if (!run.stdout) throw new Error(`tscheck gave no report: ${run.error?.message ?? run.stderr}`);
    return run.stdout;
  }

  /**
   * The JSON report on a set, as text. Each variation runs once.
   * @param {PackageSet} set
   * @param {Variation} [variation]
   */
  report(set, variation = {}) {
    const args = [...set.targets.flatMap((target) => target.files ?? [target.name]), ...set.flags, "--format", "json"];
    const whole = { folder: this.folder(set), flags: [], env: {}, ...variation };
    const key = JSON.stringify([args, whole]);
    const report = this.#reports.get(key) ?? this.tscheck(args, whole);
    this.#reports.set(key, report);
    return report;
  }

  /**
   * One result for each of the set's targets, in their order and under their names.
   * @param {PackageSet} set
   * @param {Variation} [variation]
   * @returns {Result[]}
   */
  results(set, variation) {
    /** @type {Result[]} */
    const results = JSON.parse(this.report(set, variation)).targets;
    return set.targets.map(({ name, files }) => {
      const result = results.find((result) =>
        files ? files.some((file) => result.name.includes(file)) : result.name === name,
      );
      if (!result) throw new Error(`the report on ${set.name} lacks ${name}`);
      return { ...result, name };
    });
  }

  /**
   * Prints a table and, when updating from whole sets, writes it into the docs.
   * @param {string} name
   * @param {(string | number)[][]} rows
   * @param {string} [caption]
   */
  figures(name, rows, caption) {
    const { update, quick, only } = this.options;
    if (rows.length > 1) publish(name, rows, caption, update && !quick && !only ? ROOT : null);
  }

  /** @param {string} line */
  detail(line) {
    if (this.options.verbose) console.error(`  ${printable(line)}`);
  }

  /** Something that must hold does not. @param {string} line */
  fail(line) {
    console.error(printable(line));
    process.exitCode = 1;
  }
}

/** Findings quote libraries, whose text must not reach the terminal as commands. @param {string} line */
const printable = (line) => line.replace(/\p{Cc}/gu, " ");
