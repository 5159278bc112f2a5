// Loads jsdom's hundreds of files from one that holds their text, their compiled code and their resolved imports.
"use strict";

const { Buffer } = require("node:buffer");
const fs = require("node:fs");
const { createRequire, isBuiltin } = require("node:module");
const { dirname } = require("node:path");
const { Script } = require("node:vm");

/**
 * The file is this index as a line of JSON, then the bytes that it points into.
 * @typedef {Record<string, { text: [number, number], code: [number, number], imports: Record<string, string> }>} Index
 */

/** What has been loaded. @type {Map<string, { text: string, script: Script, imports: Record<string, string> }>} */
const compiled = new Map();
/** @type {Map<string, { exports: unknown }>} */
const units = new Map();

/**
 * A `require` for files that the pack may hold. Without a pack it compiles them, ready for `save`.
 * @param {string} from
 * @param {string | null} packFile
 */
function requireFrom(from, packFile) {
  const pack = packFile === null ? Buffer.from("{}\n") : fs.readFileSync(packFile);
  const bytes = pack.subarray(pack.indexOf("\n") + 1);
  /** @type {Index} */
  const index = JSON.parse(pack.toString("utf8", 0, pack.length - bytes.length));

  /** @type {(file: string, imports: Record<string, string>) => (name: string) => unknown} */
  function requireIn(file, imports) {
    const resolve = (/** @type {string} */ name) => (imports[name] ??= createRequire(file).resolve(name));
    return Object.assign((/** @type {string} */ name) => (isBuiltin(name) ? require(name) : load(resolve(name))), {
      resolve,
    });
  }

  /** @param {string} file */
  function load(file) {
    if (!/\.c?js$/.test(file)) return createRequire(file)(file);
    let unit = units.get(file);
    if (!unit) {
      units.set(file, (unit = { exports: {} }));
      const known = index[file];
      const text = known ? bytes.toString("utf8", ...known.text) : wrap(fs.readFileSync(file, "utf8"));
      const script = new Script(text, { filename: file, cachedData: known && bytes.subarray(...known.code) });
      const imports = known?.imports ?? {};
      if (packFile === null) compiled.set(file, { text, script, imports });
      script.runInThisContext().call(unit.exports, unit.exports, requireIn(file, imports), unit, file, dirname(file));
    }
    return unit.exports;
  }

  return requireIn(from, {});
}

/** @param {string} text */
const wrap = (text) => `(function (exports, require, module, __filename, __dirname) {${text}\n})`;

/** Writes a pack, with the code of every function that has run so far. @param {string} packFile */
function save(packFile) {
  /** @type {Buffer[]} */
  const parts = [];
  let size = 0;
  /** @type {(part: Buffer) => [number, number]} */
  const add = (part) => (parts.push(part), [size, (size += part.length)]);
  /** @type {Index} */
  const index = {};
  for (const [file, { text, script, imports }] of compiled) {
    index[file] = { text: add(Buffer.from(text)), code: add(script.createCachedData()), imports };
  }
  fs.writeFileSync(packFile, Buffer.concat([Buffer.from(`${JSON.stringify(index)}\n`), ...parts]));
}

module.exports = { requireFrom, save };
