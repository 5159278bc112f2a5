// Identities for objects and symbols, and values as they travel. src/wire/value.rs is the other side.
"use strict";

const { realm } = require("./boot.js");

/** @typedef {null | boolean | string | number | [tag: string, text?: string, id?: number]} Wire A number is an object. */

const MAX_STRING = 4096;

// Node computes some properties on first use, and crashes if the code that asks is of another realm.
const { get: getProperty, getOwnPropertyDescriptor: descriptorOf } = realm.Reflect;

/** @type {any[]} */
const held = [realm];
/** @type {Map<unknown, number>} */
const ids = new Map([[realm, 0]]);
/** @type {Map<symbol, string>} */
const wellKnown = new Map();
for (const name of Object.getOwnPropertyNames(realm.Symbol)) {
  const symbol = Reflect.get(realm.Symbol, name);
  if (typeof symbol === "symbol") wellKnown.set(symbol, name);
}

/** @type {(value: unknown) => value is object} */
const isObject = (value) => (typeof value === "object" ? value !== null : typeof value === "function");

/** @param {object | symbol} value */
function idOf(value) {
  let id = ids.get(value);
  if (id === undefined) ids.set(value, (id = held.push(value) - 1));
  return id;
}

/**
 * A copy of a list from the library's realm, whose methods and iterator may have been replaced.
 * @template T
 * @param {ArrayLike<T>} [list]
 */
const adopt = (list = []) => Array.from({ length: list.length }, (_, index) => list[index]);

/** Text that is short and valid Unicode. @param {string} text */
const clip = (text) => text.slice(0, MAX_STRING).toWellFormed();

/** @type {(value: unknown) => Wire} */
function encode(value) {
  switch (typeof value) {
    case "undefined":
      return ["u"];
    case "boolean":
      return value;
    case "number":
      return ["n", Object.is(value, -0) ? "-0" : `${value}`];
    case "string":
      return value.length > MAX_STRING ? ["l", clip(value)] : value.toWellFormed();
    case "bigint":
      return ["b", clip(`${value}`)];
    case "symbol":
      return wellKnown.has(value) ? ["w", wellKnown.get(value)] : ["s", clip(value.description ?? ""), idOf(value)];
    default:
      return value === null ? null : idOf(/** @type {object} */ (value));
  }
}

/** @type {(wire: Wire) => any} */
function decode(wire) {
  if (typeof wire === "number") return held[wire];
  if (!Array.isArray(wire)) return wire;
  const [tag, text = "", id = 0] = wire;
  if (tag === "n") return Number(text);
  if (tag === "b") return BigInt(text);
  if (tag === "w") return Reflect.get(realm.Symbol, text);
  return tag === "s" ? held[id] : undefined;
}

/**
 * A text property of whatever was thrown, or "" if it has none or reading it throws too.
 * @param {any} thrown
 * @param {string} key
 */
function textOf(thrown, key) {
  try {
    const text = isObject(thrown) ? Reflect.get(thrown, key) : key === "message" && String(thrown);
    return typeof text === "string" ? clip(text) : "";
  } catch {
    return "";
  }
}

module.exports = { MAX_STRING, held, getProperty, descriptorOf, isObject, idOf, adopt, clip, encode, decode, textOf };
