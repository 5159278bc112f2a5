// Names the objects that the environment had before the library loaded, and finds the globals that it added.
"use strict";

const { realm } = require("./boot.js");
const { descriptorOf, getProperty, isObject } = require("./values.js");

const { getOwnPropertyNames, getPrototypeOf } = Object;

/** @type {Map<unknown, string>} */
const names = new Map();
/** Node loads its web interfaces on first use, which is too slow to force, so they are named when they are met. */
const unmet = new Set();
/** Each global's value or getter, or for a web interface `unmet`. @type {Map<string, unknown>} */
const before = new Map();

/** @type {(value: unknown, name: string) => value is object} */
function claim(value, name) {
  if (!isObject(value) || names.has(value)) return false;
  names.set(value, name);
  return true;
}

/**
 * @param {object} owner
 * @param {number} depth How many more levels of namespaces, such as `Intl`, to enter.
 */
function nameMembers(owner, depth) {
  const prefix = `${names.get(owner)}.`;
  for (const key of getOwnPropertyNames(owner)) {
    const value = descriptorOf(owner, key)?.value;
    if (key === "prototype") {
      if (claim(value, prefix + key)) nameMembers(value, 0);
    } else if (typeof value === "function" && key !== "constructor" && claim(value, prefix + key)) {
      if (depth > 0 && key < "a") nameMembers(value, depth - 1);
    }
  }
}

/** Built-in prototypes that no global names. */
function hiddenPrototypes() {
  const generator = getPrototypeOf(realm.eval("(function* () {})")).prototype;
  const asyncGenerator = getPrototypeOf(realm.eval("(async function* () {})")).prototype;
  return {
    TypedArray: getPrototypeOf(realm.Int8Array.prototype),
    Iterator: getPrototypeOf(generator),
    Generator: generator,
    GeneratorFunction: generator.constructor,
    AsyncIterator: getPrototypeOf(asyncGenerator),
    AsyncGenerator: asyncGenerator,
    AsyncGeneratorFunction: asyncGenerator.constructor,
    AsyncFunction: getPrototypeOf(realm.eval("(async () => {})")),
    ArrayIterator: getPrototypeOf(new realm.Array().values()),
    MapIterator: getPrototypeOf(new realm.Map().values()),
    SetIterator: getPrototypeOf(new realm.Set().values()),
  };
}

/** @param {object | null} window Holds the values behind the global getters of a browser. */
function record(window) {
  names.set(realm, "globalThis");
  /** @type {object[]} */
  const roots = [];
  for (const name of getOwnPropertyNames(realm)) {
    const onPage = window && (name === "document" ? getProperty(window, name) : descriptorOf(window, name)?.value);
    if (name < "a" && !(name in globalThis) && !onPage && name !== "Buffer") {
      unmet.add(name);
      before.set(name, unmet);
      continue;
    }
    const { value, get } = descriptorOf(realm, name) ?? {};
    before.set(name, get ?? value);
    const root = name === "Buffer" || name === "process" ? getProperty(realm, name) : (value ?? onPage);
    if (claim(root, name)) roots.push(root);
  }
  claim(window, "window");
  for (const root of roots) nameMembers(root, 1);
  for (const [name, prototype] of Object.entries(hiddenPrototypes())) {
    if (claim(prototype, `${name}.prototype`)) nameMembers(prototype, 0);
  }
}

/** @param {object} object Not a proxy. */
function nameOf(object) {
  const known = names.get(object);
  if (known !== undefined) return known;
  const owner = typeof object === "function" ? object : descriptorOf(object, "constructor")?.value;
  const name = typeof owner === "function" && descriptorOf(owner, "name")?.value;
  if (!unmet.delete(name)) return null;
  const root = getProperty(realm, name);
  if (claim(root, name)) nameMembers(root, 0);
  return names.get(object) ?? null;
}

/** The globals added or replaced since `record`. */
function newGlobals() {
  return getOwnPropertyNames(realm).filter((name) => {
    if (!before.has(name)) return true;
    if (before.get(name) === unmet) return false;
    const { value, get } = descriptorOf(realm, name) ?? {};
    return !Object.is(before.get(name), get ?? value);
  });
}

module.exports = { names, record, nameOf, newGlobals };
