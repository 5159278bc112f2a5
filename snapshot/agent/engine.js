// Changes V8's flags while it runs. A flag at Node's start would make V8 discard all of Node's precompiled code.
"use strict";

const process = require("node:process");
const { launch } = require("./boot.js");

let isPaused = false;

/** The module loads all of Node's streams, so its native part is taken where Node still gives that out. */
function v8() {
  try {
    return Reflect.get(process, "binding")("v8");
  } catch {
    return require("node:v8");
  }
}

/** Taken before the library loads, since it may replace `process.binding`. @type {(flags: string) => void} */
const setFlags = v8().setFlagsFromString;

/**
 * Most runs end before optimised code repays its making, which takes a core from the other processes. A browser's
 * own code is slow without it, and its loops are not counted.
 */
function pauseOptimiser() {
  if (launch.jsdom !== null) return;
  isPaused = true;
  setFlags("--no-opt");
}

function resumeOptimiser() {
  isPaused = false;
  setFlags("--opt");
}

/** Makes V8 collect garbage where it would rather take more memory. */
function spareMemory() {
  if (launch.isFrugal) setFlags("--semi-space-growth-factor=1 --heap-growing-percent=25");
}

/** Loads one of Node's modules, whose precompiled code V8 takes only under its usual flags. @param {string} name */
function requireBuiltIn(name) {
  if (!isPaused) return require(name);
  resumeOptimiser();
  try {
    return require(name);
  } finally {
    pauseOptimiser();
  }
}

module.exports = { setFlags, pauseOptimiser, resumeOptimiser, spareMemory, requireBuiltIn };
