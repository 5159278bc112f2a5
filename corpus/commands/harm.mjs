// Whether the safe fixes make a true claim false. Each edit that takes something away needs a label.
import fs from "node:fs";
import { join } from "node:path";
import { OUTPUT, ROOT, readVersioned } from "../lib/corpus.mjs";
import { editsOf, onlyAdds } from "../lib/patches.mjs";

/** @import { Corpus, PackageSet } from "../lib/corpus.mjs" */
/** @typedef {{ target: string, was: string, now: string, isWrong: boolean, reason: string }} Label */

const PINS = join(ROOT, "corpus", "sets", "harm");

/** @param {Corpus} corpus */
export function harm(corpus) {
  /** @type {{ edits: Label[] }} */
  const { edits: labels } = readVersioned(join(PINS, "labels.json"));
  const chosen = corpus.named("current").map((set) => ({
    ...set,
    targets: set.targets.filter((target) => target.generated || target.hard),
  }));
  const rows = [...chosen, ...corpus.named("collection"), ...corpus.named("harm")].map((set) => {
    const edits = safeEdits(corpus, set);
    const takers = edits.filter((edit) => !onlyAdds(edit));
    const wrong = takers.filter((edit) => {
      const label = labels.find((it) => it.target === edit.target && it.was === edit.was && it.now === edit.now);
      if (label?.isWrong ?? true) corpus.fail(`${label ? "wrong" : "not labelled"}: ${JSON.stringify(edit)}`);
      return label?.isWrong;
    });
    return [set.name, set.targets.length, edits.length, takers.length, wrong.length];
  });
  corpus.figures("harm", [["Set", "Packages", "Safe edits", "That remove, narrow or rename", "Wrong"], ...rows]);
}

/** @type {(corpus: Corpus, set: PackageSet) => { target: string, was: string, now: string }[]} */
function safeEdits(corpus, set) {
  const results = set.targets.length > 0 ? corpus.results(set, { flags: ["--diff"] }) : [];
  results.filter((it) => it.notFixed).forEach((it) => corpus.fail(`${it.name}: ${it.reason}`));
  fs.writeFileSync(join(OUTPUT, `harm-${set.name}.patch`), results.map((it) => it.patch ?? "").join(""));
  return results.flatMap((it) => editsOf(it.patch ?? "").map((edit) => ({ target: it.name, ...edit })));
}
