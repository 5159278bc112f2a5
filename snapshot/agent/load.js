// Runs the library's top-level code.
"use strict";

const { readFileSync } = require("node:fs");
const Module = require("node:module");
const { dirname } = require("node:path");
const { pathToFileURL } = require("node:url");
const vm = require("node:vm");
const { launch, realm, importModule } = require("./boot.js");
const { instrument } = require("./meter.js");
const sources = require("./sources.js");
const { textOf } = require("./values.js");

/** @typedef {{ format: "Script" | "CommonJs" | "EsModule", exports: unknown }} Loaded */

const COMMONJS_NAMES = ["module", "exports", "require", "__filename", "__dirname"];
const MODULE_SYNTAX = /import statement|token 'export'|'import\.meta'|await is only valid/;

/** @param {string} path */
const read = (path) => (Object.hasOwn(launch.decoded, path) ? launch.decoded[path] : readFileSync(path, "utf8"));

/** @param {string} path */
function runScript(path) {
  const text = instrument(read(path));
  sources.note(path, text);
  const script = new vm.Script(text, { filename: path });
  try {
    script.runInThisContext();
  } catch (error) {
    // With these names defined from the start, a UMD script would set no global.
    if (!COMMONJS_NAMES.some((name) => textOf(error, "message") === `${name} is not defined`)) throw error;
    const unit = new Module(path);
    const values = [unit, unit.exports, Module.createRequire(path), path, dirname(path)];
    COMMONJS_NAMES.forEach((name, i) => Reflect.set(realm, name, values[i]));
    try {
      script.runInThisContext();
    } catch (again) {
      // A script with `let` or `class` cannot run twice. Its first run stands, short of its exports.
      if (!/has already been declared/.test(textOf(again, "message"))) throw again;
    } finally {
      for (const name of COMMONJS_NAMES) Reflect.deleteProperty(realm, name);
    }
  }
}

/** @param {string} path */
function looksLikeEsModule(path) {
  if (/\.[cm]js$/.test(path)) return path.endsWith(".mjs");
  const text = read(path);
  if (!/\b(import|export|await)\b/.test(text)) return false;
  try {
    vm.compileFunction(text, [], { filename: path });
    return false;
  } catch (error) {
    return MODULE_SYNTAX.test(textOf(error, "message"));
  }
}

/** Loads a file as CommonJS whatever its name and its package.json say. @param {string} path */
function forceCommonJs(path) {
  const unit = new Module(path);
  unit.filename = path;
  unit.paths = Reflect.get(Module, "_nodeModulePaths")(dirname(path));
  Module.createRequire(path).cache[path] = unit;
  Reflect.get(unit, "_compile").call(unit, read(path), path, "commonjs");
  unit.loaded = true;
  return unit.exports;
}

/** Loads a file as an ES module whatever its name, its encoding and its package.json say. @param {string} path */
function forceEsModule(path) {
  const [url, source] = [`${pathToFileURL(path).href}?module`, instrument(read(path))];
  sources.note(path, source);
  const answer = JSON.stringify({ format: "module", source, shortCircuit: true });
  const load = `(url, context, next) => url === ${JSON.stringify(url)} ? ${answer} : next(url, context)`;
  const registerHooks = Reflect.get(Module, "registerHooks");
  if (registerHooks) registerHooks({ load: vm.runInThisContext(load) });
  else Module.register(`data:text/javascript,${encodeURIComponent(`export const load = ${load}`)}`);
  return importModule(url);
}

/**
 * @param {string} path
 * @param {boolean} isEsModule Whether the file is known to be one, though Node may not think so.
 * @returns {Promise<Loaded>}
 */
function importFile(path, isEsModule) {
  return sources.watchImport(async () => {
    const format = "EsModule";
    if (Object.hasOwn(launch.decoded, path) && looksLikeEsModule(path))
      return { format, exports: await forceEsModule(path) };
    try {
      return { format, exports: await importModule(pathToFileURL(path).href) };
    } catch (error) {
      const isMisread =
        MODULE_SYNTAX.test(textOf(error, "message")) || textOf(error, "code") === "ERR_UNKNOWN_FILE_EXTENSION";
      if (!isEsModule || !isMisread) throw error;
      return { format, exports: await forceEsModule(path) };
    }
  });
}

async function runSetup() {
  if (launch.setup === null) return;
  if (looksLikeEsModule(launch.setup)) await importFile(launch.setup, true);
  else forceCommonJs(launch.setup);
}

/**
 * @param {import("./boot.js").Load} part
 * @returns {Promise<Loaded>}
 */
async function loadPart(part) {
  Array.from(part.scripts).forEach(runScript);
  if (part.module === null) return { format: "Script", exports: realm };
  const { how, file } = part.module;
  if (how === "require") return { format: "CommonJs", exports: Module.createRequire(file)(file) };
  if (how === "import") return importFile(file, false);
  return looksLikeEsModule(file) ? importFile(file, true) : { format: "CommonJs", exports: forceCommonJs(file) };
}

module.exports = { runSetup, loadPart };
