// Times tscheck and its phases beside a bare load of each package, attw and tsc.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../lib/corpus.mjs";
import { median, sum } from "../lib/figures.mjs";
import { install } from "../lib/install.mjs";
import { MACHINE, fastest, fastestCheck, peakMemory } from "../lib/measure.mjs";
import { OFFLINE, plainNode } from "../lib/plain-node.mjs";

/** @import { Corpus, PackageSet, Target } from "../lib/corpus.mjs" */

/** Roughly how many packages DefinitelyTyped holds. */
const DEFINITELY_TYPED = 9000;

/** @param {Corpus} corpus */
export async function bench(corpus) {
  const scratch = fs.mkdtempSync(join(tmpdir(), "bench-"));
  try {
    for (const set of corpus.named("current")) await compare(corpus, set, scratch);
    for (const set of corpus.named("collection")) batch(corpus, set, scratch);
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

/** @type {(corpus: Corpus, set: PackageSet, scratch: string) => Promise<void>} */
async function compare(corpus, set, scratch) {
  const cwd = install(set.pins);
  const measured = [];
  for (const target of set.targets) {
    const command = [corpus.bin, target.name, "--entry", ".", "--format", "json", "--timings"];
    const [snapshot, analysis, calls] = [["--no-calls", "--no-analysis"], ["--no-calls"], []].map((flags) =>
      fastestCheck([...command, ...flags], { cwd }),
    );
    const { result } = calls;
    /** @type {Record<string, number>} */
    const times = {
      "bare load": bareLoad(target, cwd, scratch),
      "tscheck --no-analysis --no-calls": snapshot.milliseconds,
      "tscheck --no-calls": analysis.milliseconds,
      tscheck: calls.milliseconds,
      attw: attw(target, cwd, scratch),
      "tsc --noEmit": tsc(target, cwd),
    };
    const memory = await peakMemory([corpus.bin, target.name, "--format", "json"], { cwd });
    corpus.detail(`${target.name}: ${Object.values(times).map(Math.round).join(", ")} ms, ${memory} MB`);
    measured.push({ name: target.name, times, memory, result, analysing: analysis.processor - snapshot.processor });
  }

  const all = measured;
  const commands = Object.keys(all[0].times).map((command) => {
    const [times, ratios] = [
      all.map((it) => it.times[command]),
      all.map((it) => it.times[command] / it.times["bare load"]),
    ];
    const [middle, worst] = [median(ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(1));
    return [command, Math.round(median(times)), Math.round(Math.max(...times)), middle, worst];
  });
  const head = ["Command", "Median (ms)", "Slowest (ms)", "Times the bare load, median", "Times the bare load, worst"];
  corpus.figures("speed", [head, ...commands], `Measured on ${MACHINE}.`);

  const timings = all.flatMap(({ result }) => result.timings ?? []);
  const phases = [...new Set(timings.map(({ phase }) => phase))].map((name) => {
    const times = timings.filter(({ phase }) => phase === name).map(({ milliseconds }) => milliseconds);
    return [name, Math.round(median(times)), Math.round(Math.max(...times))];
  });
  corpus.figures("phases", [["Phase", "Median (ms)", "Slowest (ms)"], ...phases]);

  const largest = all.reduce((most, it) => (it.memory > most.memory ? it : most));
  const perSignature = sum(all.map((it) => it.analysing)) / sum(all.map((it) => it.result.coverage.analysed));
  corpus.figures("cost", [
    ["Measure", "Value"],
    ["Peak memory, median", `${median(all.map((it) => it.memory))} MB`],
    ["Peak memory, largest", `${largest.memory} MB (${largest.name})`],
    ["Processor time of the analysis, per signature", `${perSignature.toFixed(2)} ms`],
  ]);
}

/** @type {(target: Target, cwd: string, scratch: string) => number} */
function bareLoad({ name, browser }, cwd, scratch) {
  const { command, env } = plainNode(cwd, scratch, { browser });
  const load = fastest([...command, "-e", `import(${JSON.stringify(name)}).then(() => process.exit())`], { cwd, env });
  // Taking the network away is no part of the floor.
  const isolating = fastest([...OFFLINE, "true"], { cwd }).milliseconds - fastest(["true"], { cwd }).milliseconds;
  return load.milliseconds - isolating;
}

/** @type {(target: Target, cwd: string, scratch: string) => number} */
function attw({ name }, cwd, scratch) {
  /** @param {string} installed */
  const pack = (installed) => {
    const tarball = join(scratch, `${installed.replace("/", "-")}.tgz`);
    const options = ["--exclude=./node_modules", "--transform=s,^\\.,package,"];
    execFileSync("tar", ["czf", tarball, ...options, "-C", join(cwd, "node_modules", installed), "."]);
    return tarball;
  };
  const hasTypesApart = fs.existsSync(join(cwd, "node_modules", "@types", name));
  const types = hasTypesApart ? ["--definitely-typed", pack(`@types/${name}`)] : ["--no-definitely-typed"];
  const program = join(install(join(ROOT, "corpus", "tools")), "node_modules", ".bin", "attw");
  return fastest([program, pack(name), ...types, "--entrypoints", "."], { cwd }, 1).milliseconds;
}

/** @type {(target: Target, cwd: string) => number} */
function tsc({ name }, cwd) {
  const file = join(cwd, `bench-${process.pid}.mts`);
  fs.writeFileSync(file, `export * as library from ${JSON.stringify(name)};`);
  try {
    const flags = ["--noEmit", "--strict", "--module", "nodenext", "--skipDefaultLibCheck", "--typeRoots", "none"];
    return fastest([join(ROOT, "node_modules", "typescript", "bin", "tsc"), ...flags, file], { cwd }, 1).milliseconds;
  } finally {
    fs.rmSync(file);
  }
}

/** @type {(corpus: Corpus, set: PackageSet, scratch: string) => void} */
function batch(corpus, set, scratch) {
  // Both caches start empty, so the first run downloads every library.
  const env = { ...process.env, TSCHECK_CACHE: join(scratch, "cache"), npm_config_cache: join(scratch, "npm") };
  execFileSync(corpus.bin, ["setup"], { env, stdio: "ignore" });
  const names = set.targets.map(({ name }) => name);
  /** @type {[string, string[]][]} */
  const ways = [
    ["With installs", ["--cache"]],
    ["Already installed", []],
    ["Unchanged, with `--cache`", ["--cache"]],
  ];
  const rows = ways.map(([way, flags]) => {
    const { milliseconds } = fastest(
      [corpus.bin, ...names, ...flags, "--format", "json"],
      { cwd: corpus.folder(set), env },
      1,
    );
    const minutes = ((milliseconds / names.length) * DEFINITELY_TYPED) / 60_000;
    return [way, `${Math.round(milliseconds / 1000)} s`, `${Math.round(minutes)} min`];
  });
  corpus.figures("batch", [["Run", `${names.length} folders, measured`, `${DEFINITELY_TYPED}, at that rate`], ...rows]);
}
