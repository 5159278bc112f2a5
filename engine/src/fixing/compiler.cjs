// Lets TypeScript's own compiler judge edited declarations. It runs none of the library, and gets every declaration
// and resolution from tscheck: one line of JSON goes out, and one comes back.
const fs = require("node:fs");
const path = require("node:path");

let pending = Buffer.alloc(0);

/**
 * @param {object} message
 * @returns {any}
 */
function ask(message) {
  const line = Buffer.from(JSON.stringify(message) + "\n");
  for (let sent = 0; sent < line.length;) sent += fs.writeSync(1, line, sent);
  const chunks = [pending];
  while (!chunks[chunks.length - 1].includes(10)) {
    const chunk = Buffer.allocUnsafe(1 << 16);
    const length = fs.readSync(0, chunk);
    if (length === 0) process.exit();
    chunks.push(chunk.subarray(0, length));
  }
  const all = Buffer.concat(chunks);
  pending = all.subarray(all.indexOf(10) + 1);
  return JSON.parse(all.toString("utf8", 0, all.indexOf(10)));
}

/** @type {{ typescript: string, roots: string[], libs: string[] | null, strictNull: boolean, tests: string }} */
const setup = ask({ ready: null });
/** @type {typeof import("typescript")} */
const ts = require(setup.typescript);
/** @type {Record<string, string>} */
let versions = {};

const isManifest = (/** @type {string} */ file) => path.basename(file) === "package.json";
const extensionOf = (/** @type {string} */ file) => /(\.d)?\.\w+$/.exec(file)?.[0] ?? "";
const withSlashes = (/** @type {string} */ file) => file.replaceAll(path.sep, "/");
/** @type {import("typescript").CompilerOptions} */
const options = {
  strict: true,
  strictNullChecks: setup.strictNull,
  noEmit: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ESNext,
  jsx: ts.JsxEmit.Preserve,
  types: [],
  lib: setup.libs?.map((name) => `lib.${name.toLowerCase().replace(/^es6$/, "es2015")}.d.ts`),
};

/** @type {Map<string, { version: string, snapshot?: import("typescript").IScriptSnapshot }>} */
const snapshots = new Map();
const versionOf = (/** @type {string} */ file) => versions[path.normalize(file)] ?? "";
const service = ts.createLanguageService({
  jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
  getCompilationSettings: () => options,
  getCurrentDirectory: () => path.dirname(setup.roots[0]),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => setup.roots,
  getScriptVersion: versionOf,
  getScriptSnapshot(file) {
    if (snapshots.get(file)?.version !== versionOf(file)) {
      const text = ask({ read: file });
      const snapshot = text === null ? undefined : ts.ScriptSnapshot.fromString(text);
      snapshots.set(file, { version: versionOf(file), snapshot });
    }
    return snapshots.get(file)?.snapshot;
  },
  fileExists: (file) => ts.sys.fileExists(file),
  readFile: (file) => (isManifest(file) ? ts.sys.readFile(file) : undefined),
  resolveModuleNameLiterals: (literals, from) =>
    literals.map(({ text }) => {
      const file = ask({ module: [text, from] });
      return {
        resolvedModule: file ? { resolvedFileName: withSlashes(file), extension: extensionOf(file) } : undefined,
      };
    }),
  resolveTypeReferenceDirectiveReferences: (references, from) =>
    references.map((reference) => {
      const file = ask({ types: [typeof reference === "string" ? reference : reference.fileName, from] });
      return {
        resolvedTypeReferenceDirective: file ? { primary: true, resolvedFileName: withSlashes(file) } : undefined,
      };
    }),
});

/** @type {typeof import("./tests.cjs")} */
const tests = require(setup.tests);
const checker = () => /** @type {import("typescript").Program} */ (service.getProgram()).getTypeChecker();

/** @param {string[]} files */
function errorsIn(files) {
  const all = files.flatMap((file) => [
    ...service.getSyntacticDiagnostics(file),
    ...service.getSemanticDiagnostics(file),
  ]);
  return all.map(({ file, code, messageText, start = 0, length = 0 }) => ({
    start,
    site: file && !file.isDeclarationFile ? tests.siteOf(ts, checker(), file, start, start + length) : null,
    file: path.normalize(file?.fileName ?? ""),
    code,
    message: ts.flattenDiagnosticMessageText(messageText, "\n").split("\n")[0],
  }));
}

/** @param {[string, number]} declaration */
function usesOf([file, offset]) {
  const places = service.findRenameLocations(file, offset, false, false, { providePrefixAndSuffixTextForRename: true });
  return (places ?? []).map(({ fileName, textSpan, prefixText = "", suffixText = "" }) => ({
    file: path.normalize(fileName),
    start: textSpan.start,
    end: textSpan.start + textSpan.length,
    prefix: prefixText,
    suffix: suffixText,
  }));
}

/** @param {[string, number[]]} lines */
function typesOn([name, starts]) {
  const file = service.getProgram()?.getSourceFile(withSlashes(name));
  return starts.map((start) => (file ? tests.typeFrom(ts, checker(), file, start) : null));
}

for (let request = ask({ answer: null }); ;) {
  versions = request.versions;
  const { uses, types, errors } = request;
  request = ask({ answer: uses ? usesOf(uses) : types ? typesOn(types) : errorsIn(errors) });
}
