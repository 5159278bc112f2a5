// Whether fixed folders and drafts pass DefinitelyTyped's own checks.
import { execFile, spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { DPRINT, addFolder, link, startCheckout } from "../lib/checkout.mjs";
import { OUTPUT, ROOT } from "../lib/corpus.mjs";
import { share } from "../lib/figures.mjs";
import { install } from "../lib/install.mjs";

/** @import { Corpus } from "../lib/corpus.mjs" */

/** @param {Corpus} corpus */
export async function dtslint(corpus) {
  for (const set of corpus.named("collection")) {
    const tools = install(join(ROOT, "corpus", "sets", "dtslint"));
    const [before, after, drafted] = ["before", "after", "drafts"].map((name) => {
      const root = join(OUTPUT, "dtslint", name);
      fs.rmSync(root, { recursive: true, force: true });
      startCheckout(root, tools);
      return root;
    });
    const isAdded = (/** @type {string} */ name, published = join(corpus.folder(set), name)) =>
      [before, after].every((root) => addFolder(published, join(root, name)));
    const targets = set.targets.filter((it) => !it.slow && isAdded(it.name));
    const flags = ["--fix", "--unsafe-fixes", "--missing"];
    for (const current of corpus.named("current")) {
      const installed = join(install(current.pins), "node_modules");
      const isUsable = (/** @type {string} */ name) =>
        fs.existsSync(join(installed, `@${name}`)) && isAdded(name, join(installed, `@${name}`));
      const small = current.targets.filter((it) => it.quick);
      targets.push(...small.map((it) => ({ name: `types/${it.name}` })).filter((it) => isUsable(it.name)));
    }
    const results = corpus.results({ ...set, targets }, { folder: after, flags });
    results.filter((it) => it.notFixed).forEach((it) => corpus.fail(`${it.name}: ${it.reason}`));
    const edited = results.filter((it) => it.repaired?.length).map((it) => it.name);
    const old = await complaints(tools, before, edited);
    const excused = old.filter(({ name, dtslint }) =>
      [before, after].every((root) => excuse(join(root, name), dtslint)),
    );
    const again = await complaints(
      tools,
      before,
      excused.map((it) => it.name),
    );
    excused.forEach((it, at) => (it.dtslint = again[at].dtslint));
    const fixed = await complaints(tools, after, edited);

    const isDrafted = (/** @type {import("../lib/corpus.mjs").Result} */ { name, library = "" }) => {
      const run = spawnSync(corpus.bin, [library, "--draft", "-o", name], { cwd: drafted, encoding: "utf8" });
      if (run.status === 0) link(join(drafted, name));
      else corpus.detail(`${name} has no draft: ${run.stderr.trim()}`);
      return run.status === 0;
    };
    const drafts = results
      .filter((it) => edited.includes(it.name))
      .filter(isDrafted)
      .map((it) => it.name);
    const ofDrafts = await complaints(tools, drafted, drafts);

    /** @type {(what: string, tool: "dtslint" | "dprint", all: Complaints[], earlier?: Complaints[]) => string} */
    const passing = (what, tool, all, earlier) => {
      earlier?.filter((it) => it[tool]).forEach((it) => corpus.detail(`${it.name} failed ${tool} before: ${it[tool]}`));
      const counted = all.filter((_, at) => !earlier?.[at][tool]);
      const failing = counted.filter((it) => it[tool]);
      failing.forEach((it) => corpus.fail(`${what} ${it.name} fails ${tool}: ${it[tool]}`));
      return share(counted.length - failing.length, counted.length);
    };
    corpus.figures("dtslint", [
      ["Folders", "Pass dtslint", "Pass dprint"],
      ["Fixed", passing("fixed", "dtslint", fixed, old), passing("fixed", "dprint", fixed, old)],
      ["Drafted", passing("drafted", "dtslint", ofDrafts), passing("drafted", "dprint", ofDrafts)],
    ]);
  }
}

/**
 * A published package lacks the file that turned off the rules of style that it breaks. Gives whether it needed one.
 * @param {string} folder
 * @param {string} complaint
 */
function excuse(folder, complaint) {
  const broken = (complaint.match(/@[\w-]+\/[\w-]+$/gm) ?? []).filter((it) => it !== "@definitelytyped/expect");
  const rules = Object.fromEntries(broken.map((rule) => [rule, "off"]));
  if (broken.length > 0) fs.writeFileSync(join(folder, ".eslintrc.json"), JSON.stringify({ rules }));
  return broken.length > 0;
}

/** @typedef {{ name: string, dtslint: string, dprint: string }} Complaints Each is empty if the folder passes. */

/** @type {(tools: string, root: string, names: string[]) => Promise<Complaints[]>} */
async function complaints(tools, root, names) {
  const load = createRequire(join(tools, "package.json"));
  const formatter = load("@dprint/formatter").createFromBuffer(fs.readFileSync(load("@dprint/typescript").getPath()));
  formatter.setConfig(DPRINT, {});
  const isUnformatted = (/** @type {string} */ filePath) => {
    const fileText = fs.readFileSync(filePath, "utf8");
    return formatter.formatText({ filePath, fileText }) !== fileText;
  };
  const all = names.map((name) => ({ name, dtslint: "", dprint: "" }));
  const queue = all.values();
  const work = async () => {
    for (const it of queue) {
      const folder = join(root, it.name);
      it.dprint = sourcesIn(folder).filter(isUnformatted).join(", ");
      // Without the first flag, it would ask npm about the package.
      const args = [join(tools, "node_modules/.bin/dtslint"), "--skipNpmChecks", "--onlyTestTsNext", it.name];
      it.dtslint = await new Promise((resolve) =>
        execFile(process.execPath, args, { cwd: root }, (error, out, errors) => resolve(error ? out + errors : "")),
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return all;
}

/** @type {(folder: string) => string[]} */
const sourcesIn = (folder) =>
  fs.readdirSync(folder, { withFileTypes: true }).flatMap((it) => {
    if (it.isDirectory()) return it.name === "node_modules" ? [] : sourcesIn(join(folder, it.name));
    return /\.[cm]?ts$/.test(it.name) ? [join(folder, it.name)] : [];
  });
