// Where functions come from, and what they captured.
"use strict";

const { fileURLToPath } = require("node:url");
const { types } = require("node:util");
const { runInThisContext } = require("node:vm");
const { realm, setFlags } = require("./boot.js");
const { nearby } = require("./describe.js");
const inspector = require("./inspector.js");
const { names } = require("./intrinsics.js");
const { restore, realOffsets } = require("./meter.js");
const sources = require("./sources.js");
const { held, adopt, encode, idOf } = require("./values.js");

/** @typedef {(fn: unknown) => [script: number, offset: number, text: string] | null} Locate */

// V8's own accessors take well under a microsecond, where the inspector takes hundreds.
const LOCATE = `(function (fn) {
  const script = %FunctionGetScriptId(fn);
  return script < 0 ? null : [script, %FunctionGetScriptSourcePosition(fn), %FunctionGetScriptSource(fn)];
})`;

/** @type {Locate | undefined} */
let compiledLocate;

/** @type {Locate} */
function locate(fn) {
  try {
    if (compiledLocate) return compiledLocate(fn);
  } catch {
    // V8 dropped the unused bytecode, and cannot compile it again without the flag.
  }
  setFlags("--allow-natives-syntax");
  try {
    compiledLocate = /** @type {Locate} */ (runInThisContext(LOCATE));
    return compiledLocate(fn);
  } finally {
    setFlags("--no-allow-natives-syntax");
  }
}

/**
 * The scripts met so far: for a file of the library, the way from V8's offsets to those in its text.
 * @type {Map<number, ((offset: number) => number) | null>}
 */
const scripts = new Map();
/** @type {Map<number, string> | undefined} */
let urls;

/**
 * @param {number} script
 * @param {string} text
 */
function pathOf(script, text) {
  const path = sources.pathOf(text);
  if (path !== undefined) return path;
  if (!sources.mayHaveMissed(text)) return null;
  if (!urls?.has(script)) urls = inspector.scriptUrls();
  const url = urls.get(script);
  return url?.startsWith("file:") ? fileURLToPath(url) : null;
}

/**
 * @param {any} fn
 * @param {[number, string, string][]} files Gains the function's file if the other side lacks it.
 */
function codeOf(fn, files) {
  if (typeof fn !== "function" || names.has(fn) || types.isProxy(fn)) return null;
  const place = locate(fn);
  if (!place) {
    const [target, self, bound] = inspector.internals(fn, ["[[TargetFunction]]", "[[BoundThis]]", "[[BoundArgs]]"]);
    return target ? { Bound: [idOf(target), encode(self), adopt(bound).map(encode)] } : null;
  }
  const [script, offset, text] = [place[0], place[1], place[2]];
  const mark = text.startsWith("\uFEFF") ? 1 : 0;
  if (!scripts.has(script)) {
    const path = pathOf(script, text);
    if (path !== null) files.push([script, path.toWellFormed(), restore(text).slice(mark).toWellFormed()]);
    scripts.set(script, path === null ? null : realOffsets(text));
  }
  const realOffset = scripts.get(script);
  return realOffset ? { Source: [script, realOffset(offset) - mark] } : null;
}

/** @param {number[]} ids */
function code(ids) {
  /** @type {[number, string, string][]} */
  const files = [];
  const codes = ids.map((id) => {
    try {
      return codeOf(held[id], files);
    } catch {
      return null; // Node's permission model refuses the inspector
    }
  });
  return [files, codes];
}

/**
 * @param {number} id
 * @param {string[]} variables
 */
function captured(id, variables) {
  /** @type {{ object: Record<string, unknown> }[]} */
  const scopes = adopt(inspector.internals(held[id], ["[[Scopes]]"])[0]);
  const owners = variables.map((name) => scopes.find(({ object }) => object !== realm && Object.hasOwn(object, name)));
  const values = owners.map((scope, i) => scope?.object[variables[i]]);
  return [values.map((value, i) => (owners[i] ? [encode(value)] : null)), nearby(values, 0)];
}

/** The names in a function's text that may be variables. @param {number} id */
function words(id) {
  const text = Function.prototype.toString.call(held[id]);
  return [...new Set(text.match(/(?<![\p{ID_Continue}$]|[^.]\.)[\p{ID_Start}$_][\p{ID_Continue}$]*/gu))];
}

module.exports = { code, captured, words };
