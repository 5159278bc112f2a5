// Counts the turns of the library's loops, so that a long call is stopped at the same point in every run.
// src/meter.rs parses each file, and says where the counts go.
"use strict";

const { launch, realm } = require("./boot.js");
const { ask } = require("./channel.js");
const { resumeOptimiser } = require("./engine.js");

const NAME = "$tscheckTurn";
/** By `Place` in src/meter.rs. */
const COUNTS = { Test: `${NAME}(),`, NoTest: `${NAME}()`, Body: `if(!${NAME}());else ` };
const INSERTED = /if\(!\$tscheckTurn\(\)\);else |\$tscheckTurn\(\),?/g;
/** A file without these has no loop, and need not be parsed. */
const LOOP_WORDS = /\b(?:for|while)\s*(?:\(|\/|await\b)/;

/** Calls that have turned loops this often compute enough to gain from V8's optimiser. */
const TURNS_TO_OPTIMISE = 300_000;

let limit = Infinity;
let turns = 0;
let turnsUntilOptimised = TURNS_TO_OPTIMISE;

/** The text with a count in each loop. @param {string} text */
function instrument(text) {
  if (launch.turns === null || !LOOP_WORDS.test(text)) return text;
  let [result, copied] = ["", 0];
  for (const [at, place] of /** @type {[number, keyof COUNTS][]} */ (ask(text.toWellFormed()))) {
    result += text.slice(copied, at) + COUNTS[place];
    copied = at;
  }
  return result + text.slice(copied);
}

/** @param {string} text */
const restore = (text) => (launch.turns === null ? text : text.replace(INSERTED, ""));

/**
 * Turns offsets in a text with counts into offsets in the real one.
 * @param {string} text
 * @returns {(offset: number) => number}
 */
function realOffsets(text) {
  let inserted = 0;
  const counts = launch.turns === null ? [] : [...text.matchAll(INSERTED)];
  const shifts = counts.map(({ 0: count, index }) => ({ index, inserted: (inserted += count.length) }));
  return (offset) => {
    let [low, high] = [0, shifts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (shifts[middle].index < offset) low = middle + 1;
      else high = middle;
    }
    return offset - (low > 0 ? shifts[low - 1].inserted : 0);
  };
}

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
  if (limit < Infinity && turnsUntilOptimised > 0 && (turnsUntilOptimised -= turns) <= 0) resumeOptimiser();
  [turns, limit] = [0, allowed];
}

/** The library may have caught what stopped it, so only the count tells. */
const count = () => Math.min(turns, limit + 1);

const isSpent = () => turns > limit;

module.exports = { instrument, restore, realOffsets, install, restart, exhaust, count, isSpent };
