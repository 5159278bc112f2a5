// Describes values as they are at one moment, without running a getter or a trap. src/trace.rs reads the format.
"use strict";

const { types } = require("node:util");
const { getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
const { toString } = Function.prototype;

/** Stands for an argument that a pattern has taken apart. */
const UNKNOWN = Object.freeze({});
/** The ids of an object of which nothing is known, and of any function of another package's class. */
const [UNREADABLE, SOME_FUNCTION] = [0, 1];
const [MAX_STRING, MAX_KEYS, MAX_ITEMS] = [200, 400, 8];
/** `END` in src/instrument.rs. */
const CODE = /\/\*#(\d+)\*\/(?:\/\*\$\]\*\/)?\}$/;
/** @type {[string, (value: unknown) => boolean][]} */
const KINDS = [
  ["Array", Array.isArray],
  ["Promise", types.isPromise],
  ["Error", types.isNativeError],
  ["TypedArray", ArrayBuffer.isView],
  ["Map", types.isMap],
  ["Set", types.isSet],
  ["Date", types.isDate],
  ["RegExp", types.isRegExp],
  ["Generator", types.isGeneratorObject],
  ["ArrayBuffer", types.isAnyArrayBuffer],
  ["WeakMap", types.isWeakMap],
  ["WeakSet", types.isWeakSet],
  ["Boxed", types.isBoxedPrimitive],
  ["Arguments", types.isArgumentsObject],
  ["Module", types.isModuleNamespaceObject],
];

/** @typedef {{ id: number, keys: number, code: number, name: string | null, isClass: boolean }} Known */

/** @type {WeakMap<object, Known>} */
const known = new WeakMap();
let lastId = SOME_FUNCTION;

/** @type {(value: unknown) => value is object} */
const isObject = (value) => typeof value === "function" || (typeof value === "object" && value !== null);
/** @type {(object: object, key: PropertyKey) => any} */
const own = (object, key) => (types.isProxy(object) ? undefined : getOwnPropertyDescriptor(object, key)?.value);

/** @param {object} object */
function about(object) {
  let facts = known.get(object);
  if (!facts) {
    facts = { id: ++lastId, keys: -1, code: -1, name: null, isClass: false };
    if (typeof object === "function" && !types.isProxy(object)) {
      const [text, name] = [toString.call(object), own(object, "name")];
      facts.code = Number(CODE.exec(text.slice(-32))?.[1] ?? -1);
      facts.isClass = /^class\b(?!\s*\()/.test(text);
      // By their looks, since a runner may give the tests a realm of their own.
      const isStandard = text.endsWith("{ [native code] }") && text.startsWith(`function ${name}(`);
      if (isStandard || object === Buffer) facts.name = name;
    }
    known.set(object, facts);
  }
  return facts;
}

/** The class whose prototype this is, if any. @param {object} object @returns {Known | undefined} */
function classOf(object) {
  const constructor = own(object, "constructor");
  return typeof constructor === "function" && own(constructor, "prototype") === object ? about(constructor) : undefined;
}

/** One look at some values, and at what they hold, the nearest first. */
class Look {
  /** @type {unknown[]} */
  objects = [];
  /** @type {[object, number][]} */
  #queue = [];
  #seen = new Set();

  /**
   * @param {{ depth: number, objects: number }} reach
   * @param {(code: number, isGetter?: boolean) => void} expose Told of each rewritten function that is met.
   */
  constructor(reach, expose) {
    this.reach = reach;
    this.expose = expose;
  }

  /** @param {unknown} value @param {number} [depth] @returns {unknown} */
  value(value, depth = 0) {
    if (value === UNKNOWN) return { Object: UNREADABLE };
    if (isObject(value)) return { Object: this.#enter(value, depth) };
    switch (typeof value) {
      case "string":
        return { [value.length > MAX_STRING ? "LongString" : "String"]: value.slice(0, MAX_STRING).toWellFormed() };
      case "number":
        return { Number: String(value) };
      case "boolean":
        return { Boolean: value };
      case "bigint":
        return { BigInt: String(value) };
      case "symbol":
        return { Symbol: wellKnown(value) };
      default:
        return value === null ? "Null" : "Undefined";
    }
  }

  /** Describes the objects that have been met. */
  finish() {
    let left = this.reach.objects;
    for (const [object, depth] of this.#queue) {
      const facts = about(object);
      const isLasting = typeof object === "function" || classOf(object) !== undefined;
      // Prototypes and functions seldom change, and whatever has one is unreadable without it.
      if (isLasting ? depth !== 0 && facts.keys === ownKeys(object).length : depth > 0 && left-- <= 0) continue;
      this.objects.push(this.#describe(object, facts, depth, isLasting));
    }
    return this.objects;
  }

  /** A depth of -1 is that of a prototype. @type {(object: object, depth: number) => number} */
  #enter(object, depth) {
    if (types.isProxy(object)) return UNREADABLE;
    const facts = about(object);
    if (facts.code >= 0) this.expose(facts.code);
    const isWanted =
      depth <= 0 || typeof object === "function" || (depth <= this.reach.depth && isWorthALook(object, facts));
    if (isWanted && !this.#seen.has(object)) {
      this.#seen.add(object);
      this.#queue.push([object, depth]);
    }
    return facts.id;
  }

  /** @type {(object: object, facts: Known, depth: number, isLasting: boolean) => unknown} */
  #describe(object, facts, depth, isLasting) {
    const isFunction = typeof object === "function";
    const kind = isFunction ? "Function" : (KINDS.find(([, test]) => test(object))?.[0] ?? "Plain");
    const [prototype, maker] = [getPrototypeOf(object), classOf(object)];
    const isLong = kind === "Array" && own(object, "length") > MAX_ITEMS;
    const keys = kind === "TypedArray" ? [] : isLong ? ["length", ...Array(MAX_ITEMS).keys()] : ownKeys(object);
    facts.keys = keys.length;
    const isForeign = maker ? maker.code < 0 : isFunction && facts.name !== null;
    const inner = Math.max(depth, 0) + 1;
    const properties = [];
    for (const key of keys.slice(0, MAX_KEYS)) {
      const name = typeof key === "symbol" ? wellKnown(key) : String(key);
      const isJunk = name === "" || (isFunction && (key === "arguments" || key === "caller"));
      const found = isJunk ? undefined : getOwnPropertyDescriptor(object, key);
      if (!found) continue;
      const isLink = key === "constructor" || (isFunction && key === "prototype");
      const slot = (/** @type {unknown} */ value) =>
        isForeign && !isLink && typeof value === "function"
          ? { Object: SOME_FUNCTION }
          : this.value(value, isLink && isObject(value) && !isBare(value) ? -1 : name[0] === "_" ? Infinity : inner);
      const value = "value" in found ? found.value : depth >= 0 ? reexported(object, found.get) : UNKNOWN;
      const isData = "value" in found || value !== UNKNOWN;
      if (!isData && found.get && about(found.get).code >= 0) this.expose(about(found.get).code, true);
      const accessor = () => ({ Accessor: [slot(found.get), slot(found.set)] });
      properties.push([
        name.toWellFormed(),
        typeof key === "symbol",
        found.enumerable,
        isData ? { Data: slot(value) } : accessor(),
      ]);
    }
    const entries = [];
    if (kind === "Map" || kind === "Set") {
      for (const pair of Reflect.apply((kind === "Map" ? Map : Set).prototype.entries, object, [])) {
        if (entries.push(pair.map((/** @type {unknown} */ it) => this.value(it, inner))) === MAX_ITEMS) break;
      }
    }
    return {
      id: facts.id,
      kind,
      prototype: prototype && this.#enter(prototype, -1),
      properties,
      entries,
      isTruncated: isLong || keys.length > MAX_KEYS,
      isLasting,
      name: facts.name ?? (maker?.name ? `${maker.name}.prototype` : null),
      function: isFunction ? [facts.code, facts.isClass, types.isAsyncFunction(object)] : null,
    };
  }
}

/** The prototype that every plain function has says nothing. @param {object} value */
const isBare = (value) => typeof value === "object" && (types.isProxy(value) || ownKeys(value).length === 1);

/** An instance that has been described, or that is another package's, holds much and tells little. */
function isWorthALook(/** @type {object} */ object, /** @type {Known} */ facts) {
  const prototype = getPrototypeOf(object);
  const maker = prototype && classOf(prototype);
  return !prototype || Boolean(maker?.name) || facts.keys < 0;
}

/** What a compiler's getter for an export gives. No other getter is run. @type {(holder: object, getter?: () => unknown) => unknown} */
function reexported(holder, getter) {
  const isModule = own(holder, "__esModule") === true || own(holder, Symbol.toStringTag) === "Module";
  const forwards =
    /^(?:function ?\w*|get)? ?\(\) ?(?:=> ?[\w$.]+|(?:=> ?)?\{\s*(?:try ?\{\s*)?return [\w$.[\]]+;?\s*\}(?: ?catch ?\{\} ?\})?)$/;
  try {
    return isModule && getter && forwards.test(String(getter)) ? getter.call(holder) : UNKNOWN;
  } catch {
    // Modules that import each other may not have set it yet.
    return UNKNOWN;
  }
}

const SYMBOLS = new Map(Object.getOwnPropertyNames(Symbol).map((name) => [own(Symbol, name), name]));
/** A symbol's name if it is a property of `Symbol`, or else nothing. @param {symbol} symbol */
const wellKnown = (symbol) => SYMBOLS.get(symbol) ?? "";

module.exports = { Look, UNKNOWN, about, isObject, known };
