// Runs the other side's programs, one at a time or in batches. src/calls.rs is the other side.
"use strict";

const { isPromise } = require("node:util").types;
const { runInThisContext } = require("node:vm");
const { realm } = require("./boot.js");
const { invalidate, nearby } = require("./describe.js");
const { requireBuiltIn } = require("./engine.js");
const meter = require("./meter.js");
const { adopt, decode, encode, isObject, textOf } = require("./values.js");

/** @typedef {import("./values.js").Wire} Wire */
/** @typedef {[source: string, turns: number, awaitsResult: boolean, awaitedCallbacks: number[]]} Call */

const RECORDED_CALLS = 3;
const RUNAWAY_CALLS = 500;
const LENT_MODULES = ["events", "http", "net", "stream"];
const { Array: RealmArray, Error: RealmError } = realm;

/** The modules from which calls take their sockets, streams and emitters. @param {string} name */
const nodeModule = (name) => (LENT_MODULES.includes(name) ? requireBuiltIn(`node:${name}`) : undefined);

/** What the latest recorder has kept, and how often each callback was called. */
let latest = { seen: /** @type {unknown[]} */ ([]), counts: /** @type {number[]} */ ([]) };

/**
 * Adds the first calls of each callback to `seen`, after the place for the result, and stops a repetition that only a
 * callback's answer could end.
 */
function recorder() {
  const { seen, counts } = (latest = { seen: new RealmArray(1), counts: /** @type {number[]} */ ([]) });
  seen[0] = 0;
  /** @param {[callback: number, ...received: unknown[]]} call */
  function record(call) {
    const count = (counts[call[0]] = (counts[call[0]] ?? 0) + 1);
    if (count > RUNAWAY_CALLS) throw new RealmError("runaway");
    if (count <= RECORDED_CALLS) for (let i = 0; i < call.length; i++) seen[seen.length] = call[i];
  }
  return { seen, record };
}

/** A program's value, with what it holds if it is a recorder's list. @param {unknown} value */
const contentsOf = (value) => (value === latest.seen ? [value, ...adopt(latest.seen)] : [value]);

/** @type {(sources: string[]) => Function[]} */
const compile = (sources) => adopt(runInThisContext(`[(${sources.join("\n),(")}\n)]`, { filename: "tscheck:call" }));

/** @param {Wire[]} values */
const argumentsFrom = (values) => [...values.map(decode), nodeModule, recorder];

/** @type {(program: Function | string, values: unknown[], turns: number) => { value?: unknown, reply: unknown }} */
function run(program, values, turns) {
  invalidate();
  meter.restart(turns);
  try {
    const value = Reflect.apply(typeof program === "string" ? compile([program])[0] : program, undefined, values);
    return { value, reply: [encode(value), null, meter.count(), nearby(contentsOf(value), 0)] };
  } catch (error) {
    return { reply: [encode(error), [textOf(error, "name"), textOf(error, "message")], meter.count(), []] };
  }
}

/** @type {(source: string, values: Wire[], turns: number) => unknown} */
const evaluate = (source, values, turns) => run(source, argumentsFrom(values), turns).reply;

/** A wait for the work that a program left pending. */
class Wait {
  /** @type {[isFulfilled: boolean, value: unknown] | null} */
  #ending = null;
  #value;

  /**
   * @param {unknown} value What the other side will look at afterwards.
   * @param {any} promise One whose ending it wants to know, if any.
   */
  constructor(value, promise) {
    this.#value = value;
    meter.restart();
    const ends = (/** @type {boolean} */ how) => (/** @type {unknown} */ it) => void (this.#ending = [how, it]);
    try {
      promise?.then(ends(true), ends(false));
    } catch {
      // What is no promise has no ending.
    }
  }

  reply() {
    invalidate();
    const ending = this.#ending;
    return [
      meter.count(),
      ending && [ending[0], encode(ending[1])],
      nearby([...contentsOf(this.#value), ending?.[1]], 0),
    ];
  }
}

/** Calls that are answered together. Each one's work is waited for before the next begins. */
class Batch {
  /** For each call that has begun, its reply and then that of its wait, if any. Null is one that did not end. */
  replies = /** @type {unknown[][]} */ ([]);
  #calls;
  #values;
  #deadline;
  /** @type {(Function | string)[]} */
  #programs;

  /**
   * @param {Call[]} calls
   * @param {Wire[]} values
   * @param {number} milliseconds No call begins after this time, so that each has its whole allowance.
   */
  constructor(calls, values, milliseconds) {
    this.#calls = calls;
    this.#values = argumentsFrom(values);
    this.#programs = calls.map((call) => call[0]);
    try {
      this.#programs = compile(calls.map((call) => call[0]));
    } catch {
      // Compiled one by one, the faulty program fails alone.
    }
    this.#deadline = Date.now() + milliseconds;
  }

  /** Runs calls until one must be waited for. Null when the batch is over. */
  advance() {
    for (let at = this.replies.length; at < this.#calls.length && (at === 0 || Date.now() < this.#deadline); at++) {
      const [call, replies] = [this.#calls[at], /** @type {unknown[]} */ ([null])];
      this.replies.push(replies);
      const { value, reply } = run(this.#programs[at], this.#values, call[1]);
      replies[0] = reply;
      const isRecorded = value === latest.seen;
      const result = isRecorded ? latest.seen[0] : value;
      const isAwaited = call[2] && isObject(result);
      if (isAwaited || (isRecorded && call[3].some((callback) => !latest.counts[callback]))) {
        replies.push(null);
        return new Wait(value, isAwaited || isPromise(result) ? result : undefined);
      }
    }
    return null;
  }

  /** @param {unknown} reply That of the latest call's wait. */
  waited(reply) {
    this.replies[this.replies.length - 1][1] = reply;
    if (reply === null || meter.isSpent()) this.#deadline = 0;
  }
}

module.exports = { evaluate, Batch, Wait };
