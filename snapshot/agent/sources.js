// Learns which file each script came from by watching Node's loaders, since V8 is slow to tell.
"use strict";

const fs = require("node:fs");
const Module = require("node:module");
const process = require("node:process");
const { URL, fileURLToPath } = require("node:url");
const { launch, agentText } = require("./boot.js");
const { instrument } = require("./meter.js");

const { readFileSync } = fs;
/** @type {Map<string, string>} */
const pathsByText = new Map();
/** What the ES module loader read, not yet decoded. @type {[URL, unknown][]} */
const reads = [];
/** @type {Set<unknown> | undefined} */
let nodeSources;

/**
 * @param {string} path
 * @param {string} text
 */
function note(path, text) {
  if (!pathsByText.has(text)) pathsByText.set(text, path);
}

/** @param {Record<string, string>} decoded Text to compile in place of what Node reads. */
function watchRequire(decoded) {
  const compile = Reflect.get(Module.prototype, "_compile");
  /** @type {(this: Module, text: string, path: string, ...rest: unknown[]) => unknown} */
  function _compile(text, path, ...rest) {
    text = instrument(Object.hasOwn(decoded, path) ? decoded[path] : text);
    note(path, text);
    return compile.call(this, text, path, ...rest);
  }
  Reflect.set(Module.prototype, "_compile", _compile);
}

/** Newer versions of Node read modules in ways that only a hook sees. */
const registerHooks = Reflect.get(Module, "registerHooks");

/** What the ES module loader is to compile. @type {(url: URL, bytes: unknown) => unknown} */
function pass(url, bytes) {
  const source = launch.turns !== null && /\.m?js$/.test(url.pathname) ? instrument(`${bytes}`) : bytes;
  reads.push([url, source]);
  return source;
}

/** @type {(url: string, context: object, next: Function) => unknown} */
function onLoad(url, context, next) {
  const loaded = next(url, context);
  if (loaded.format !== "module" || !url.startsWith("file:")) return loaded;
  return { ...loaded, source: pass(new URL(url), loaded.source) };
}

/**
 * @template T
 * @param {() => Promise<T>} load
 */
async function watchImport(load) {
  const { readFile } = fs.promises;
  /** @type {(path: any, options: any) => Promise<unknown>} */
  const watched = async (path, options) => {
    const isLoad = path?.protocol === "file:" && !options && !registerHooks;
    // Node's own way takes four trips to its thread pool for each file.
    return isLoad ? pass(path, readFileSync(path)) : readFile(path, options);
  };
  const hooks = registerHooks?.({ load: onLoad });
  Reflect.set(fs.promises, "readFile", watched);
  try {
    return await load();
  } finally {
    fs.promises.readFile = readFile;
    hooks?.deregister();
  }
}

/** @param {string} text */
function pathOf(text) {
  // Reads finish in any order, and the first of two files with the same text gives its name to both.
  const ordered = reads.splice(0).sort(([a], [b]) => (a.href < b.href ? -1 : 1));
  for (const [url, bytes] of ordered) note(fileURLToPath(url), `${bytes}`.replace(/^\uFEFF/, ""));
  return pathsByText.get(text);
}

/** Whether a script that was not seen loading could still be a file. @param {string} text */
function mayHaveMissed(text) {
  if (text === agentText || !/\bexport\b/.test(text)) return false;
  nodeSources ??= new Set(Object.values(Reflect.get(process, "binding")("natives")));
  return !nodeSources.has(text);
}

/** The text and path of every file that the library has loaded. */
function files() {
  pathOf("");
  return [...pathsByText];
}

module.exports = { files, note, watchRequire, watchImport, pathOf, mayHaveMissed };
