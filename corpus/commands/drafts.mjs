// Compares the drafts of tscheck, dts-gen and `tsc --allowJs` with the types that people wrote, and times tscheck's.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Description, agreement } from "../lib/agreement.mjs";
import { ROOT } from "../lib/corpus.mjs";
import { compileExamples, examplesOf } from "../lib/examples.mjs";
import { median, share, sum } from "../lib/figures.mjs";
import { install } from "../lib/install.mjs";
import { MACHINE, fastest, peakMemory } from "../lib/measure.mjs";
import { plainNode } from "../lib/plain-node.mjs";

/**
 * @import { Corpus, Target } from "../lib/corpus.mjs"
 * @import { Verdict } from "../lib/agreement.mjs"
 */

/** So many of the slowest drafts have their memory measured. */
const WEIGHED = 3;

/** @param {Corpus} corpus */
export async function drafts(corpus) {
  for (const set of corpus.named("current")) {
    const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "drafts-")));
    try {
      const [cwd, targets] = [install(set.pins), set.targets.filter((it) => !it.generated)];
      const measured = targets.map((target) => measure(corpus, target, cwd, scratch));
      const rows = ["tscheck --draft", "tsc --allowJs", "dts-gen"].map((tool, at) =>
        row(
          tool,
          measured.map((it) => it.tools[at]),
        ),
      );
      corpus.figures("drafts", [
        ["Tool", "Agree", "Parameters agree", "Contradict", "Compile", "README's calls compile"],
        ...rows,
      ]);
      const memory = [];
      for (const { name } of measured.toSorted((a, b) => b.time - a.time).slice(0, WEIGHED)) {
        memory.push(`${await peakMemory([corpus.bin, name, "--draft"], { cwd })} MB (${name})`);
      }
      const ratios = measured.map((it) => it.time / it.checking);
      corpus.figures(
        "draft-cost",
        [
          ["Measure", "Value"],
          ["Time, median", `${Math.round(median(measured.map((it) => it.time)))} ms`],
          ["Times a check of the root entry, median", median(ratios).toFixed(1)],
          ["The same, worst", Math.max(...ratios).toFixed(1)],
          ["Peak memory of the slowest", memory.join(", ")],
        ],
        `Measured on ${MACHINE}.`,
      );
    } finally {
      fs.rmSync(scratch, { recursive: true });
    }
  }
}

/**
 * @param {Corpus} corpus
 * @param {Target} target
 * @param {string} cwd
 * @param {string} scratch
 */
function measure(corpus, target, cwd, scratch) {
  const { name } = target;
  const own = [name, `@types/${name}`].map((it) => join(cwd, "node_modules", it));
  const written = new Description(name, cwd, own);
  const code = examplesOf(own[0], name, written.global);
  const reference = compileExamples(code, name, cwd, written.isOwn);
  const calls = [...reference.calls].filter((it) => !reference.refused.has(it));
  const judge = (/** @type {string} */ text) => {
    fs.writeFileSync(join(scratch, "draft.d.ts"), text);
    const described = new Description("./draft", scratch, [scratch]);
    const { refused } = compileExamples(code, name, cwd, described.isOwn, join(scratch, "draft.d.ts"));
    const examples = calls.map((it) => text !== "" && !refused.has(it));
    return { verdicts: agreement(written, described), compiles: text !== "" && described.compiles, examples };
  };
  const [draft, check] = [["--draft"], ["--entry", "."]].map((flags) =>
    fastest([corpus.bin, name, ...flags], { cwd }, 1),
  );
  const inferred = { verdicts: agreement(written, new Description(name, cwd, own, true)) };
  corpus.detail(`${name}: ${Math.round(draft.milliseconds)} ms, and a check ${Math.round(check.milliseconds)} ms`);
  const tools = [judge(draft.stdout), inferred, judge(dtsGen(target, cwd, scratch))];
  return { name, tools, time: draft.milliseconds, checking: check.milliseconds };
}

/** It loads the library, so it runs confined. One that it cannot load has no draft. @type {(target: Target, cwd: string, scratch: string) => string} */
function dtsGen({ name, browser }, cwd, scratch) {
  const tools = install(join(ROOT, "corpus", "tools"));
  const { command, env } = plainNode(cwd, scratch, { browser });
  const script = `const [tool, name] = process.argv.slice(1);
    const print = (it) => process.stdout.write(require(tool).generateModuleDeclarationFile(name, it), () => process.exit());
    try { print(require(name)); } catch { import(name).then(print); }`;
  const args = [`--allow-fs-read=${join(tools, "*")}`, "-e", script, join(tools, "node_modules", "dts-gen"), name];
  return spawnSync(command[0], [...command.slice(1), ...args], {
    cwd,
    env,
    encoding: "utf8",
    timeout: 60_000,
    maxBuffer: 1 << 28,
  }).stdout;
}

/** Each package weighs the same. @type {(tool: string, packages: { verdicts: Verdict[], compiles?: boolean, examples?: boolean[] }[]) => string[]} */
function row(tool, packages) {
  /** @type {(keep: (it: Verdict) => boolean, value: (it: Verdict) => number) => string} */
  const percent = (keep, value) => {
    const kept = packages.map((it) => it.verdicts.filter(keep)).filter((it) => it.length > 0);
    return `${((100 * sum(kept.map((it) => sum(it.map(value)) / it.length))) / Math.max(1, kept.length)).toFixed(1)}%`;
  };
  const overlap = (/** @type {Verdict} */ it) => it.overlap ?? 0;
  const files = packages.filter((it) => it.compiles !== undefined);
  const examples = files.flatMap((it) => it.examples ?? []);
  return [
    tool,
    percent(() => true, overlap),
    percent((it) => it.isParameter, overlap),
    percent(
      (it) => it.overlap !== null,
      (it) => Number(it.overlap === 0),
    ),
    files.length > 0 ? share(files.filter((it) => it.compiles).length, files.length) : "writes no file",
    files.length > 0 ? share(examples.filter(Boolean).length, examples.length) : "",
  ];
}
