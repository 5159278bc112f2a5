// Changes V8's flags while it runs. A flag at Node's start would make V8 discard all of Node's precompiled code.
"use strict";

const process = require("node:process");

/** @type {((flags: string) => void) | undefined} */
let setter;

/** The module loads all of Node's streams, so its native part is taken where Node still gives that out. */
function v8() {
  try {
    return Reflect.get(process, "binding")("v8");
  } catch {
    return require("node:v8");
  }
}

/** @param {string} flags */
function setFlags(flags) {
  setter ??= /** @type {NonNullable<typeof setter>} */ (v8().setFlagsFromString);
  setter(flags);
}

/** Most runs end before optimised code repays its making, which takes a core from the other processes. */
const pauseOptimiser = () => setFlags("--no-opt");

const resumeOptimiser = () => setFlags("--opt");

module.exports = { setFlags, pauseOptimiser, resumeOptimiser };
