// Counts the turns of the library's loops, so that a long call is stopped at the same point in every run.
// The library's text is searched, not parsed. A mistake costs only calls: witnesses are replayed on the real text.
"use strict";

const { launch, realm } = require("./boot.js");

const NAME = "$tscheckTurn";
const INSERTED = /\$tscheckTurn\(\),?/g;
/** A `while`, or a `for` that starts as code does and not as prose. */
const LOOP = /(?<![\w$.#])(?:while\s*\(|(for)\s*\((?=\s*(?:;|(?:var|let)\b|[\w$.]+\s*=)))/g;
const PIECE = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|[()[\]{};]/g;
const NO_CONDITION = /(?:\s|\/\*[^*]*\*\/|\/\/.*\n)*[;)]/y;
const LONGEST_INITIALISER = 1000;

let limit = Infinity;
let turns = 0;

/** @type {(text: string, start: number) => number} Where a `for` loop's condition starts, or -1 if it has none. */
function pastInitialiser(text, start) {
  let depth = 0;
  for (const { 0: piece, index } of text.slice(start, start + LONGEST_INITIALISER).matchAll(PIECE)) {
    if (piece === ";" && depth === 0) return start + index + 1;
    if ("([{".includes(piece)) depth++;
    else if (")]}".includes(piece) && --depth < 0) break;
  }
  return -1;
}

/** The text with a count in each loop's condition. @param {string} text */
function instrument(text) {
  if (launch.turns === null) return text;
  let [result, copied] = ["", 0];
  for (const { 0: opening, 1: isFor, index } of text.matchAll(LOOP)) {
    const at = isFor ? pastInitialiser(text, index + opening.length) : index + opening.length;
    if (at <= copied) continue;
    NO_CONDITION.lastIndex = at;
    result += `${text.slice(copied, at)}${NAME}()${NO_CONDITION.test(text) ? "" : ","}`;
    copied = at;
  }
  return result + text.slice(copied);
}

/** @param {string} text */
const restore = (text) => (launch.turns === null ? text : text.replace(INSERTED, ""));

const stop = new realm.RangeError("tscheck stopped this call");

function turn() {
  if (++turns > limit) throw stop;
  return true;
}

/** Stops the call as a long loop would. */
function exhaust() {
  if (limit === Infinity) return;
  turns = limit;
  turn();
}

function install() {
  if (launch.turns !== null) Object.defineProperty(realm, NAME, { value: turn });
}

/** Starts a request's count. Loading has no limit. */
function restart(allowed = launch.turns ?? Infinity) {
  [turns, limit] = [0, allowed];
}

/** The library may have caught what stopped it, so only the count tells. */
const count = () => Math.min(turns, limit + 1);

module.exports = { instrument, restore, install, restart, exhaust, count };
