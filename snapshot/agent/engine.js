// Changes V8's flags while it runs. Under any but its usual flags, V8 discards Node's precompiled code.
"use strict";

const { launch, setFlags } = require("./boot.js");

let isPaused = false;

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

module.exports = { pauseOptimiser, resumeOptimiser, spareMemory, requireBuiltIn };
