// Whether the report is the same, byte for byte, with one thread or two and in shards or whole.
import fs from "node:fs";
import { join } from "node:path";
import { OUTPUT } from "../lib/corpus.mjs";

const SHARDS = 3;

/** @type {(count: number, ...flags: string[]) => import("../lib/corpus.mjs").Variation} */
const threads = (count, ...flags) => ({
  flags: ["--jobs", `${count}`, ...flags],
  env: { RAYON_NUM_THREADS: `${count}` },
});

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export function repeat(corpus) {
  const rows = corpus.sets.map((set) => {
    const shards = Array.from({ length: SHARDS }, (_, index) => {
      const file = join(OUTPUT, `shard-${index + 1}.json`);
      fs.writeFileSync(file, corpus.report(set, threads(2, "--shard", `${index + 1}/${SHARDS}`)));
      return file;
    });
    const reports = Object.entries({
      "one thread": corpus.report(set, threads(1)),
      "merged shards": corpus.tscheck(["merge", ...shards, "--format", "json"]),
    });
    const verdicts = reports.map(([way, report]) => {
      if (report === corpus.report(set)) return "identical";
      /** @type {(text: string) => { name: string }[]} */
      const targets = (text) => JSON.parse(text).targets;
      const usual = new Set(targets(corpus.report(set)).map((target) => JSON.stringify(target)));
      const odd = targets(report).filter((target) => !usual.has(JSON.stringify(target)));
      corpus.fail(`${set.name} differs with ${way}: ${odd.map(({ name }) => name).join(", ")}`);
      return `differs on ${odd.length}`;
    });
    return [set.name, ...verdicts];
  });
  corpus.figures("repeat", [["Set", "One thread", `Two threads, in ${SHARDS} merged shards`], ...rows]);
}
