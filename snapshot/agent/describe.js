// Describes objects without running their getters. src/wire/object.rs is the other side.
"use strict";

const { types } = require("node:util");
const { names, nameOf } = require("./intrinsics.js");
const { MAX_STRING, held, descriptorOf, isObject, idOf, encode } = require("./values.js");

const { getPrototypeOf, ownKeys } = Reflect;
const { isProxy, isAsyncFunction, isGeneratorFunction } = types;
const sourceOf = Function.prototype.toString;
const typedLength = /** @type {() => number} */ (
  descriptorOf(Object.getPrototypeOf(Int8Array.prototype), "length")?.get
);

const MAX_ELEMENTS = 256;
const MAX_PROPERTIES = 50_000;
const MAX_ENTRIES = 32;
/** An object that nobody asked for is sent only if it has at most this many properties. */
const MAX_UNASKED_PROPERTIES = 400;
const [TRUNCATED, PROXY, STABLE, CLASS, CONSTRUCTOR, ASYNC, GENERATOR] = [1, 2, 4, 8, 16, 32, 64];

/** @type {[string, (value: unknown) => boolean][]} */
const KINDS = Object.entries({
  Arguments: types.isArgumentsObject,
  TypedArray: ArrayBuffer.isView,
  ArrayBuffer: types.isAnyArrayBuffer,
  Date: types.isDate,
  RegExp: types.isRegExp,
  Error: types.isNativeError,
  Map: types.isMap,
  Set: types.isSet,
  WeakMap: types.isWeakMap,
  WeakSet: types.isWeakSet,
  Promise: types.isPromise,
  Generator: types.isGeneratorObject,
  Boxed: types.isBoxedPrimitive,
  Module: types.isModuleNamespaceObject,
});

/** For each object, the last epoch in which the other side's copy of it holds. @type {Map<object, number>} */
const sent = new Map();
let epoch = 0;
/** @type {Set<unknown>} */
const prototypes = new Set();

/** Says that library code ran, so that objects may have changed. */
const invalidate = () => void epoch++;

/**
 * A proxy never is: its traps are library code, which runs only on request.
 * @type {(value: unknown) => value is object}
 */
const isWorthSending = (value) =>
  isObject(value) && !names.has(value) && (sent.get(value) ?? -1) < epoch && !isProxy(value);

/** @param {object} object */
function kindOf(object) {
  if (typeof object === "function") return "Function";
  if (Array.isArray(object)) return "Array";
  for (let i = 0; i < KINDS.length; i++) if (KINDS[i][1](object)) return KINDS[i][0];
  return "Plain";
}

const CONSTRUCT_NOTHING = { construct: () => ({}) };

/** `Array.of` constructs its receiver if it can, and makes an array if not. @param {any} fn */
const canConstruct = (fn) => !Array.isArray(Array.of.call(new Proxy(fn, CONSTRUCT_NOTHING)));

/** @param {any} fn */
function functionFlags(fn) {
  const flags = (isAsyncFunction(fn) ? ASYNC : 0) | (isGeneratorFunction(fn) ? GENERATOR : 0);
  if (flags & GENERATOR) return flags;
  const source = sourceOf.call(fn);
  if (source.endsWith("[native code] }")) return canConstruct(fn) ? flags | CONSTRUCTOR : flags;
  // The language gives a fixed `prototype` to exactly the written functions that `new` accepts.
  if (descriptorOf(fn, "prototype")?.configurable !== false) return flags;
  return flags | CONSTRUCTOR | (source.startsWith("class") ? CLASS : 0);
}

/**
 * The keys of an object with too many elements to list, or null.
 * @param {any} object
 * @param {string} kind
 */
function abridgedKeys(object, kind) {
  if (kind === "TypedArray") return types.isTypedArray(object) && typedLength.call(object) > MAX_ELEMENTS ? [] : null;
  const isIndexed = kind === "Array" || (kind === "Boxed" && types.isStringObject(object));
  if (!isIndexed || !(object.length > MAX_ELEMENTS)) return null;
  return [...Array.from({ length: MAX_ELEMENTS }, (_, index) => `${index}`), "length"];
}

/**
 * @param {any} object
 * @param {boolean} isAsked
 * @param {(neighbour: unknown) => void} meet
 */
function describe(object, isAsked, meet) {
  const kind = kindOf(object);
  const abridged = abridgedKeys(object, kind);
  const keys = abridged ?? ownKeys(object);
  if (!isAsked && keys.length > MAX_UNASKED_PROPERTIES) return null;
  const proxy = isProxy(object);
  const intrinsic = proxy ? null : nameOf(object);
  let flags = (abridged || keys.length > MAX_PROPERTIES ? TRUNCATED : 0) | (proxy ? PROXY : 0);
  if (kind === "Function") flags |= functionFlags(object) | STABLE;
  if (intrinsic !== null || prototypes.has(object)) flags |= STABLE;

  const prototype = getPrototypeOf(object);
  prototypes.add(prototype);
  meet(prototype);
  const properties = [];
  for (let i = 0; i < keys.length && i < MAX_PROPERTIES; i++) {
    const key = keys[i];
    if (kind === "Function" && (key === "arguments" || key === "caller") && !descriptorOf(object, key)?.configurable)
      continue;
    if (kind === "TypedArray" && typeof key === "string" && /^\d/.test(key)) continue;
    let descriptor;
    try {
      if (typeof key === "string" && key.length > MAX_STRING) flags |= TRUNCATED;
      else descriptor = descriptorOf(object, key);
    } catch {
      flags |= TRUNCATED; // a trap, or a module's binding that is not initialised
    }
    if (!descriptor) continue;
    const { value, enumerable } = descriptor;
    if (Object.hasOwn(descriptor, "value")) {
      properties.push([encode(key), enumerable, encode(value)]);
      // Every plain function has a `prototype`, and few are ever looked at.
      const isPrototype = kind === "Function" && key === "prototype";
      if (isPrototype) prototypes.add(value);
      if (intrinsic === null && (isAsked || !isPrototype)) meet(value);
    } else {
      properties.push([
        encode(key),
        enumerable,
        null,
        [encode(descriptor.get ?? null), encode(descriptor.set ?? null)],
      ]);
    }
  }

  const entries = [];
  if (kind === "Map" || kind === "Set") {
    for (const [key, value] of (kind === "Map" ? Map : Set).prototype.entries.call(object)) {
      meet(key);
      meet(value);
      if (entries.push([encode(key), encode(value)]) === MAX_ENTRIES) break;
    }
  }
  sent.set(object, flags & STABLE ? Infinity : epoch);
  return [idOf(object), kind, flags, encode(prototype), intrinsic, properties, entries];
}

/**
 * Describes the roots and, breadth first, the objects near them that the other side lacks.
 * @param {unknown[]} roots
 * @param {boolean} isAsked
 * @param {number} depth
 * @param {number} budget How many objects to send besides the roots.
 */
function describeAround(roots, isAsked, depth, budget) {
  const described = [];
  const queue = new Set(roots.filter(isObject));
  const asked = queue.size;
  let [index, level, levelEnd] = [0, 0, asked];
  /** @param {unknown} value */
  const meet = (value) => {
    if (level < depth && queue.size < asked + budget && isWorthSending(value)) queue.add(value);
  };
  for (const object of queue) {
    if (index === levelEnd) [level, levelEnd] = [level + 1, queue.size];
    try {
      const description = describe(object, index++ < asked && isAsked, meet);
      if (description) described.push(description);
    } catch {
      // A revoked proxy or a trap that throws: the other side finds it unreadable.
    }
  }
  return described;
}

/**
 * Describes values that are on their way to the other side, to save it asking.
 * @param {unknown[]} values
 * @param {number} depth
 */
const nearby = (values, depth) => describeAround(values.filter(isWorthSending), false, depth, 24);

/** @param {number[]} ids */
const objects = (ids) =>
  describeAround(
    ids.map((id) => held[id]),
    true,
    1,
    256,
  );

module.exports = { invalidate, nearby, objects };
