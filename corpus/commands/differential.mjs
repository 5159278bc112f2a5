// How far tscheck's reading of declarations agrees with the TypeScript compiler's.
import { join } from "node:path";
import { Comparison, declarationOf } from "../lib/compiler.mjs";
import { share, sum } from "../lib/figures.mjs";
import { install } from "../lib/install.mjs";

const LEAST_AGREEMENT = 0.99;
const MOST_UNKNOWN = 0.02;

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export function differential(corpus) {
  const rows = corpus.installed.map((set) => {
    const folder = install(set.pins);
    const counts = set.targets.flatMap(({ name, files }) => {
      const file = files ? join(folder, files[files.length - 1]) : declarationOf(name, folder);
      if (!file) return [];
      const core = JSON.parse(corpus.tscheck(["core", file], { folder }));
      const { names, agreedNames, types, agreedTypes, members, unknown, differences } = new Comparison(file, core);
      for (const line of differences) corpus.detail(`${name}${line}`);
      return [{ names, agreedNames, types, agreedTypes, members, unknown }];
    });
    /** @type {(key: keyof (typeof counts)[0]) => number} */
    const total = (key) => sum(counts.map((count) => count[key]));
    if (total("agreedNames") < LEAST_AGREEMENT * total("names")) corpus.fail(`${set.name}: too many names differ`);
    if (total("unknown") > MOST_UNKNOWN * total("members")) corpus.fail(`${set.name}: too many members are unknown`);
    return [
      set.name,
      counts.length,
      share(total("agreedNames"), total("names")),
      share(total("agreedTypes"), total("types")),
      share(total("unknown"), total("members")),
    ];
  });
  corpus.figures("differential", [["Set", "Packages", "Names agreed", "Types agreed", "Members unknown"], ...rows]);
}
