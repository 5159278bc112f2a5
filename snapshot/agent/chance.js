// Replaces the sources of random numbers with seeded ones, so that runs repeat.
"use strict";

const Module = require("node:module");
const { launch } = require("./boot.js");
const { exhaust } = require("./meter.js");
const { patchLazily } = require("./clock.js");

const { imul } = Math;
const hasLoaded = Array.prototype.includes.bind(Reflect.get(process, "moduleLoadList"));
let state = launch.seed;

/** Mulberry32. */
function random() {
  state = (state + 0x6d2b79f5) | 0;
  let mixed = imul(state ^ (state >>> 15), state | 1);
  mixed ^= mixed + imul(mixed ^ (mixed >>> 7), mixed | 61);
  return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
}

/**
 * @param {unknown} target
 * @param {number} [offset]
 * @param {number} [size]
 */
function scramble(target, offset = 0, size = Infinity) {
  if (!ArrayBuffer.isView(target)) return;
  const bytes = new Uint8Array(target.buffer, target.byteOffset, target.byteLength);
  for (let i = offset; i < bytes.length && i < offset + size; i++) bytes[i] = random() * 256;
}

const randomUUID = () => "xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx".replace(/x/g, () => ((random() * 16) | 0).toString(16));

/**
 * Lets a function check its arguments and shape its result as ever, then overwrites the random bytes.
 * @param {any} owner
 * @param {string} name
 */
function reseed(owner, name) {
  const original = owner[name];
  /** @type {(this: unknown, ...values: any[]) => unknown} */
  const seeded = function (...values) {
    const result = Reflect.apply(original, this, values);
    scramble(result, values[1], values[2]);
    return result;
  };
  Object.defineProperty(owner, name, { value: seeded, writable: true, configurable: true });
}

/** The search for a prime cannot be seeded and takes any length of time, so it is too much for a metered call. */
function meterPrimes(/** @type {any} */ crypto) {
  for (const name of ["generateKeyPair", "generateKeyPairSync", "generatePrime", "generatePrimeSync"]) {
    crypto[name] = new Proxy(crypto[name], {
      apply(native, self, values) {
        if (!/^(ec|ed|x)/.test(values[0])) exhaust();
        return Reflect.apply(native, self, values);
      },
    });
  }
}

/** @type {Set<unknown>} */
const patched = new Set();

/** @param {any} crypto The `crypto` module, or the global of that name. */
function patchCrypto(crypto) {
  if (patched.has(crypto)) return;
  patched.add(crypto);
  if (launch.turns !== null && crypto.generatePrime) meterPrimes(crypto);
  for (const name of crypto.randomBytes ? ["randomBytes", "randomFillSync"] : ["getRandomValues"]) reseed(crypto, name);
  Object.defineProperty(crypto, "randomUUID", { value: randomUUID, writable: true, configurable: true });
}

/** `import` cannot be watched cheaply, so a library that imports `crypto` gets the seeded one after it has loaded. */
function catchUp() {
  if (!hasLoaded("NativeModule crypto")) return;
  const crypto = require("node:crypto");
  patchCrypto(crypto);
  patchCrypto(crypto.webcrypto);
  Module.syncBuiltinESMExports();
}

function install() {
  Math.random = random;
  patchLazily("crypto", patchCrypto);
  const load = Module.prototype.require;
  Module.prototype.require = function require(/** @type {string} */ name) {
    const exports = load.call(this, name);
    if (name === "crypto" || name === "node:crypto") patchCrypto(exports);
    return exports;
  };
}

module.exports = { install, catchUp };
