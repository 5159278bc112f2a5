// Lets the work that a library left pending run.
"use strict";

const process = require("node:process");
const { setImmediate, clearTimeout } = require("node:timers");
const clock = require("./clock.js");
const { adopt } = require("./values.js");

/** See `VIRTUAL_WAIT_MS` in the witness crate. */
const VIRTUAL_MILLISECONDS = 300;
/** A whole program gets a minute, or so many timers. */
const [PLAYED_MILLISECONDS, PLAYED_TIMERS] = [60_000, 10_000];
/** How often to ask whether what keeps the event loop busy can ever end. */
const POLL_MILLISECONDS = 8;
const MAX_POLLS = 60;
const MAX_ROUNDS = 25;

/** Something, such as a worker, outlasted every poll once, and would do so each time. */
let isStuck = false;
let isEndless = false;

const [runTicks, activeRequests, activeHandles] = ["_tickCallback", "_getActiveRequests", "_getActiveHandles"].map(
  (name) => Reflect.get(process, name),
);

/** Runs `process.nextTick` callbacks and microtasks. */
function drain() {
  for (;;) {
    try {
      return runTicks();
    } catch {
      // One callback threw; the rest are still queued.
    }
  }
}

/**
 * Calls back when the event loop has nothing left to do. The library's timers are virtual, so what keeps it
 * busy is I/O, or work on Node's thread pool.
 * @param {() => void} then
 */
function whenIdle(then) {
  let polls = 0;
  const finish = () => {
    clearTimeout(patience);
    process.removeListener("beforeExit", finish);
    setImmediate(then);
  };
  const patience = clock
    .setRealTimeout(() => {
      // Watchers and ports stay open for good.
      for (const handle of adopt(activeHandles())) handle.unref?.();
      if (isStuck && activeRequests().length === 0) return finish();
      if (++polls < MAX_POLLS) return void patience.refresh();
      // Requests that lead to further requests without end would slow down every later wait.
      isEndless = isStuck;
      isStuck = true;
      finish();
    }, POLL_MILLISECONDS)
    .unref();
  process.prependListener("beforeExit", finish);
}

/**
 * @param {(work: () => void) => void} interruptibly Runs library code so that a loop in it can be stopped.
 * @param {() => void} then
 */
function settle(interruptibly, then) {
  // I/O gets its turn before any time passes, as it would if the timers were real.
  const [fireImmediates, fireTimers] = [clock.stretch(0), clock.stretch(VIRTUAL_MILLISECONDS)];
  const round = (/** @type {number} */ left) => {
    let turns = 0;
    interruptibly(() => fireTimers(() => (turns++, drain())));
    if (turns <= 1 || left === 0 || isEndless) then();
    else whenIdle(() => round(left - 1));
  };
  interruptibly(() => fireImmediates(drain));
  whenIdle(() => round(MAX_ROUNDS));
}

/** Fires one timer at a time, each once all I/O has ended, so that no test's time runs out early. @type {typeof settle} */
function runOut(interruptibly, then) {
  const fireNext = clock.oneByOne(PLAYED_MILLISECONDS);
  const step = (/** @type {number} */ left) => {
    let hasFired = false;
    interruptibly(() => void ((hasFired = fireNext()), clock.stretch(0)(drain)));
    if (hasFired && left > 0) whenIdle(() => step(left - 1));
    else then();
  };
  whenIdle(() => step(PLAYED_TIMERS));
}

module.exports = { settle, runOut, isEndless: () => isEndless };
