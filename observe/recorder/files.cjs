// Whose a file is, and its rewritten text. tscheck answers through files, since Node can wait on nothing else portably.
"use strict";

// Tests replace these with mocks.
const { existsSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const { isAbsolute, join, sep } = require("node:path");
const { fileURLToPath } = require("node:url");
const { threadId } = require("node:worker_threads");
const { parse, stringify } = JSON;

/** @import { LoadFnOutput } from "node:module" */

/**
 * See src/records.rs.
 * @typedef {{ name: string, folder: string, entry: string, prepared: Record<string, number[]>, routes: string[] }} Contained
 * @typedef {{ entries: string[], files: string[], folder: string | null }} Library
 * @type {{ libraries: Library[], hasEsModules: boolean, contained: Contained | null }}
 */
const config = parse(readFileSync(join(__dirname, "config.json"), "utf8"));
/** Libraries are numbered from 1. */
const [USER, NOBODY] = [0, -1];
/** tscheck answers within milliseconds, unless it has ended. */
const [PAUSE_MS, MAX_PAUSES] = [0.25, 80_000];

const owners = new Map(config.libraries.flatMap(({ files }, at) => files.map((file) => [file, at + 1])));
for (const [file, [owner]] of Object.entries(config.contained?.prepared ?? {})) owners.set(file, owner);
const entries = new Set(config.libraries.flatMap((library) => library.entries));
/** The libraries of which an entry has begun to load. @type {Set<number>} */
const entered = new Set();
/** @type {Map<string, string>} The inline source map of each file that a runner has compiled. */
const sourceMaps = new Map();
const pause = new Int32Array(new SharedArrayBuffer(4));

/** @param {string} name */
const pathOf = (name) => (name.startsWith("file:") ? fileURLToPath(name) : name);

/** @param {string} file */
function ownerOf(file) {
  const isInstalled = (/** @type {string} */ path) => path.split(/[\\/]/).includes("node_modules");
  const holds = (/** @type {string | null} */ folder) =>
    folder !== null && file.startsWith(folder + sep) && !isInstalled(file.slice(folder.length));
  let owner = owners.get(file);
  if (owner === undefined) {
    const isUsers = isAbsolute(file) && !isInstalled(file) && !file.startsWith(__dirname);
    owner = config.libraries.findIndex(({ folder }) => holds(folder)) + 1 || (isUsers ? USER : NOBODY);
    owners.set(file, owner);
  }
  return owner;
}

/**
 * @param {string} text
 * @param {string | undefined} name
 * @param {boolean} isWrapped The text is one function, whose body is the module.
 */
function rewritten(text, name, isWrapped) {
  const file = typeof name === "string" && typeof text === "string" ? pathOf(name) : "";
  const owner = ownerOf(file);
  if (owner === NOBODY || text.includes("/*$[*/")) return text;
  if (entries.has(file)) entered.add(owner);
  if (config.contained) {
    const number = config.contained.prepared[file]?.[1];
    return number === undefined ? text : readFileSync(join(__dirname, "replies", String(number)), "utf8");
  }
  const map = /\/\/# sourceMappingURL=data:[^,\n]*base64,(\S+)/.exec(
    text.slice(text.lastIndexOf("//# sourceMappingURL")),
  );
  if (map) sourceMaps.set(file, map[1]);
  const request = stringify({ file, owner, isWrapped, text: text.toWellFormed() });
  const key = require("node:crypto").createHash("sha1").update(request).digest("hex");
  const reply = join(__dirname, "replies", key);
  try {
    if (!existsSync(reply)) {
      const draft = join(__dirname, `${process.pid}-${threadId}.request`);
      writeFileSync(draft, request);
      renameSync(draft, join(__dirname, "requests", key));
    }
    const isOver = () => existsSync(reply) || !existsSync(join(__dirname, "requests"));
    for (let count = 0; count < MAX_PAUSES && !isOver(); count++) Atomics.wait(pause, 0, 0, PAUSE_MS);
    return readFileSync(reply, "utf8");
  } catch {
    // This process has outlived the command, and nobody would read its records.
    return text;
  }
}

/** @type {(url: string, loaded: LoadFnOutput) => LoadFnOutput} */
function withRewrittenSource(url, loaded) {
  const { format, source } = loaded;
  if (format !== "module" || !source || ownerOf(pathOf(url)) === NOBODY) return loaded;
  return {
    ...loaded,
    source: rewritten(typeof source === "string" ? source : new TextDecoder().decode(source), url, false),
  };
}

/** @type {(url: string, context: object, next: (url: string, context: object) => LoadFnOutput) => LoadFnOutput} */
const loadNow = (url, context, next) => withRewrittenSource(url, next(url, context));

/** A test may load a file from inside the library, and no entry. @param {string} file */
const isWayIn = (file) => entries.has(file) || !entered.has(ownerOf(file));

module.exports = {
  USER,
  NOBODY,
  config,
  isWayIn,
  loadNow,
  ownerOf,
  pathOf,
  rewritten,
  sourceMaps,
  withRewrittenSource,
};
