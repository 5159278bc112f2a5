// What `--fix --unsafe-fixes` makes of real declarations, on copies of them.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import ts from "typescript";
import { OUTPUT, withSeverity } from "../lib/corpus.mjs";
import { share } from "../lib/figures.mjs";
import { USER_CACHE, install, installCollection } from "../lib/install.mjs";

/** @import { Corpus, PackageSet, Result } from "../lib/corpus.mjs" */

const FIX = ["--fix", "--unsafe-fixes"];

/** @param {Corpus} corpus */
export function fixes(corpus) {
  const rows = [...corpus.named("collection"), ...corpus.named("wide")].map((set) => {
    const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "tscheck-fixes-")));
    try {
      return measure(corpus, set, scratch);
    } finally {
      fs.rmSync(scratch, { recursive: true, force: true });
    }
  });
  const head = ["Set", "Errors gone", "Errors brought to light", "Packages edited", "New errors of tsc"];
  corpus.figures("fixes", [[...head, "Files changed by a second run"], ...rows]);
}

/**
 * @param {Corpus} corpus
 * @param {PackageSet} set
 * @param {string} scratch
 */
function measure(corpus, set, scratch) {
  const folder = editableCopy(set, join(scratch, "work"));
  const keep = (/** @type {string} */ name) => {
    fs.cpSync(join(folder, "types"), join(scratch, name), { recursive: true });
    return name;
  };
  const errors = (/** @type {Result[]} */ results) =>
    results.flatMap((it) => withSeverity([it], "error").map(({ id, message }) => [`${it.name} ${id}`, message]));

  const [original, before] = [
    keep("a"),
    new Map(/** @type {[string, string][]} */ (errors(corpus.results(set, { folder })))),
  ];
  const fixed = corpus.results(set, { folder, flags: FIX });
  const after = errors(fixed);
  after.forEach(([name, message]) => corpus.detail(`${before.has(name) ? "left" : "new"}: ${name}: ${message}`));
  fixed
    .filter((it) => it.reason?.startsWith("nothing was fixed"))
    .forEach((it) => corpus.fail(`${it.name}: ${it.reason}`));

  const diff = (/** @type {string[]} */ ...args) =>
    spawnSync("git", ["diff", "--no-index", "--no-prefix", ...args], {
      cwd: scratch,
      encoding: "utf8",
      maxBuffer: 1 << 28,
    }).stdout;
  const changed = (/** @type {string[]} */ ...sides) =>
    diff("--name-only", ...sides)
      .split("\n")
      .filter(Boolean);
  const files = changed(original, keep("b")).map((file) => file.slice("b/".length));
  const packages = [...new Set(files.map((file) => file.split("/")[0]))];
  fs.writeFileSync(join(OUTPUT, `fixes-${set.name}.patch`), diff("a", "b"));
  fs.writeFileSync(join(OUTPUT, `fixes-${set.name}.json`), JSON.stringify(fixed));

  const complaints = packages.flatMap((name) => {
    const [types, library] = [join(folder, "types"), fixed.find((it) => it.name === `types/${name}`)?.library];
    const errorsIn = (/** @type {string} */ copy) =>
      compilerErrors(join(types, name), shelvesOf(library), (file) => file.replace(types, copy));
    const known = errorsIn(join(scratch, original));
    return errorsIn(types).filter(({ kind }) => {
      const at = known.findIndex((old) => old.kind === kind);
      return at < 0 || !known.splice(at, 1);
    });
  });
  complaints.forEach(({ kind, text }) => corpus.fail(`the fixes break ${kind}: ${text}`));

  const edited = set.targets.filter(({ name }) => fixed.find((it) => it.name === name)?.repaired);
  if (edited.length > 0) corpus.report({ ...set, targets: edited }, { folder, flags: FIX, env: { RUN: "second" } });
  const again = changed("b", keep("c"));
  again.forEach((file) => corpus.fail(`a second run changes ${file.slice("c/".length)}`));

  const left = after.filter(([name]) => before.has(name)).length;
  return [
    set.name,
    share(before.size - left, before.size),
    after.length - left,
    packages.length,
    complaints.length,
    again.length,
  ];
}

/**
 * `--fix` does not write in `node_modules`, so installed types move to `types/` and leave a link, as in a workspace.
 * @param {PackageSet} set
 * @param {string} folder
 */
function editableCopy(set, folder) {
  const isCollection = set.folders.length > 0;
  fs.cpSync(isCollection ? installCollection(set.folders) : install(set.pins), folder, {
    recursive: true,
    verbatimSymlinks: true,
  });
  for (const { name } of isCollection ? [] : set.targets) {
    const short = name.replace(/^@(.*)\//, "$1__");
    const [installed, moved] = [join(folder, "node_modules/@types", short), join(folder, "types", short)];
    if (!fs.existsSync(installed)) continue;
    fs.mkdirSync(dirname(moved), { recursive: true });
    fs.renameSync(installed, moved);
    fs.symlinkSync(moved, installed, "dir");
  }
  return folder;
}

/**
 * What `tsc --strict` says of a package's own declarations.
 * @param {string} folder
 * @param {string[]} shelves Further folders of packages.
 * @param {(file: string) => string} textAt Where to read each file from.
 */
function compilerErrors(folder, shelves, textAt) {
  const roots = ts.sys.readDirectory(folder, [".d.ts", ".d.mts", ".d.cts"], ["**/node_modules"]);
  /** @type {ts.CompilerOptions} */
  const options = { strict: true, target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.NodeNext, types: [] };
  if (shelves.length > 0) {
    options.typeRoots = shelves.map((shelf) => join(shelf, "@types"));
    options.paths = { "*": [...options.typeRoots, ...shelves].map((shelf) => join(shelf, "*")) };
  }
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => ts.sys.readFile(textAt(file));
  const program = ts.createProgram(roots, options, host);
  return roots.flatMap((root) => {
    const file = program.getSourceFile(root);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((it) => ({
      kind: `${root} TS${it.code}`,
      text: ts.flattenDiagnosticMessageText(it.messageText, " "),
    }));
  });
}

/** Where tscheck has installed what a DefinitelyTyped folder imports. @param {string | undefined} library */
function shelvesOf(library) {
  const installs = join(process.env.TSCHECK_CACHE || join(USER_CACHE, "tscheck"), "libraries");
  const start = `${library?.replace(/^@(.*)\//, "$1__")}-`;
  const own = library
    ? fs.readdirSync(installs).filter((name) => name.startsWith(start) && !name.endsWith(".lock"))
    : [];
  return own.map((name) => join(installs, name, "node_modules"));
}
