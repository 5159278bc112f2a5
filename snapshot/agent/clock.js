// Replaces time with a source that repeats: timers fire when the agent says so, and never wait.
"use strict";

const timers = require("node:timers");

const { apply, construct, defineProperty, getOwnPropertyDescriptor } = Reflect;
const { floor } = Math;
const START = Date.UTC(2024, 0, 15, 12);
const MAX_CALLBACKS = 1000;

let elapsed = 0;
let serial = 0;
/** By serial number, so that timers due together fire in the order they were set. @type {Record<number, Timeout>} */
const pending = Object.create(null);

/** Each reading takes a little time, so that a loop that waits for the clock ends. */
const read = () => (elapsed += 1 / 128);

class Timeout {
  #id = ++serial;
  #due = 0;
  #hasRef = true;
  #delay;
  #repeats;

  /**
   * @param {Function} callback
   * @param {number} delay
   * @param {unknown[]} values
   * @param {boolean} repeats
   */
  constructor(callback, delay, values, repeats) {
    if (typeof callback !== "function") throw new TypeError('The "callback" argument must be of type function');
    this._onTimeout = () => apply(callback, this, values);
    this.#delay = delay;
    this.#repeats = repeats;
    this.refresh();
  }

  refresh() {
    this.#due = floor(elapsed) + this.#delay;
    return (pending[this.#id] = this);
  }

  close() {
    delete pending[this.#id];
    return this;
  }

  ref() {
    this.#hasRef = true;
    return this;
  }

  unref() {
    this.#hasRef = false;
    return this;
  }

  hasRef() {
    return this.#hasRef;
  }

  [Symbol.toPrimitive]() {
    return this.#id;
  }

  [Symbol.dispose]() {
    this.close();
  }

  /** Fires the next timer due by `deadline`, if there is one. @param {number} deadline */
  static fireNext(deadline) {
    let next;
    for (const id in pending)
      if (pending[id].#due <= deadline && (!next || pending[id].#due < next.#due)) next = pending[id];
    if (!next) return false;
    if (next.#due > elapsed) elapsed = next.#due;
    if (next.#repeats) next.refresh();
    else next.close();
    try {
      next._onTimeout();
    } catch {
      // Throwing breaks no claim.
    }
    return true;
  }
}

/** Longer than any run. */
const NEVER = 2 ** 31 - 1;
const { setTimeout: realTimeout, clearTimeout: clearRealTimeout } = timers;
let isForAgent = false;

/** A timer that does wait, for the agent's own use. @type {(callback: () => void, delay: number) => NodeJS.Timeout} */
function setRealTimeout(callback, delay) {
  isForAgent = true;
  const timer = realTimeout(callback, delay);
  isForAgent = false;
  return timer;
}

/**
 * `timers/promises`, `AbortSignal.timeout` and sockets make timers without the public functions. Each such timer is put
 * off for good as it is made, and a virtual twin runs its callback.
 */
function adoptInnerTimers() {
  const sample = realTimeout(() => {});
  clearRealTimeout(sample);
  const prototype = Object.getPrototypeOf(sample);
  const [twins, { refresh }] = [new WeakMap(), prototype];
  /** @type {(this: any, delay: number) => void} */
  function set(delay) {
    const value = isForAgent ? delay : NEVER;
    defineProperty(this, "_idleTimeout", { value, writable: true, enumerable: true, configurable: true });
    if (isForAgent) return;
    const fire = () => {
      if (this._destroyed) return;
      if (this._repeat) twins.get(this).refresh();
      apply(this._onTimeout, this, this._timerArgs ?? []);
    };
    twins.set(this, new Timeout(fire, floor(delay), [], false));
    queueMicrotask(() => this.unref());
  }
  defineProperty(prototype, "_idleTimeout", { set, configurable: true });
  prototype.refresh = function () {
    return twins.get(this)?.refresh() ? this : apply(refresh, this, []);
  };
}

/**
 * Starts a stretch of virtual time. The result fires the timers due within it, with `between` before each.
 * @param {number} milliseconds
 * @returns {(between: () => void) => void}
 */
function stretch(milliseconds) {
  const deadline = elapsed + milliseconds;
  let fired = 0;
  return (between) => {
    do between();
    while (fired++ < MAX_CALLBACKS && Timeout.fireNext(deadline));
  };
}

/** The same, with a result that fires only the next timer and says whether there was one. @param {number} milliseconds */
const oneByOne = (milliseconds) => Timeout.fireNext.bind(null, elapsed + milliseconds);

/** Drops the timers that are still pending, so that what one call left behind does not run during every later one. */
function forget() {
  for (const id in pending) delete pending[id];
}

function installTimers() {
  /** @type {(delay: any) => number} */
  const atLeastOne = (delay) => (delay >= 1 && delay < 2 ** 31 ? floor(delay) : 1);
  /** @type {(timer: any) => void} */
  const clear = (timer) =>
    void (timer instanceof Timeout ? timer : pending[typeof timer === "object" ? 0 : timer])?.close();
  /** @type {Record<string, (callback: Function, ...rest: any[]) => unknown>} */
  const virtual = {
    setTimeout: (callback, delay, ...values) => new Timeout(callback, atLeastOne(delay), values, false),
    setInterval: (callback, delay, ...values) => new Timeout(callback, atLeastOne(delay), values, true),
    setImmediate: (callback, ...values) => new Timeout(callback, 0, values, false),
    clearTimeout: (timer) => clear(timer),
    clearInterval: (timer) => clear(timer),
    clearImmediate: (timer) => clear(timer),
  };
  const promisified = Symbol.for("nodejs.util.promisify.custom");
  /** @type {(delay: number, value: unknown) => Promise<unknown>} */
  const sleep = (delay, value) => new Promise((resolve) => virtual.setTimeout(resolve, delay, value));
  defineProperty(virtual.setTimeout, promisified, { value: sleep });
  defineProperty(virtual.setImmediate, promisified, { value: sleep.bind(null, 0) });
  Object.assign(globalThis, virtual);
  Object.assign(timers, virtual);
}

function installDate() {
  const RealDate = Date;
  const now = () => START + floor(read());
  /** @type {(...values: unknown[]) => unknown} */
  const VirtualDate = function Date(...values) {
    if (!new.target) return new RealDate(now()).toString();
    return construct(RealDate, values.length > 0 ? values : [now()], new.target);
  };
  RealDate.now = now;
  Object.defineProperties(VirtualDate, Object.getOwnPropertyDescriptors(RealDate));
  RealDate.prototype.constructor = VirtualDate;
  Reflect.set(globalThis, "Date", VirtualDate);

  const nanoseconds = () => floor(read() * 1e6);
  /** @param {[number, number]} [since] @returns {[number, number]} */
  const hrtime = (since) => {
    const span = nanoseconds() - (since ? since[0] * 1e9 + since[1] : 0);
    return [floor(span / 1e9), span % 1e9];
  };
  process.hrtime = Object.assign(hrtime, { bigint: () => BigInt(nanoseconds()) });
  process.uptime = () => read() / 1000;
}

/** `Temporal.Now` reads the system's clock by itself, and not through `Date`. */
function installTemporal() {
  const Temporal = Reflect.get(globalThis, "Temporal");
  if (!Temporal) return;
  const instant = () => Temporal.Instant.fromEpochMilliseconds(START + floor(read()));
  const zonedDateTimeISO = (zone = "UTC") => instant().toZonedDateTimeISO(zone);
  Object.assign(Temporal.Now, {
    instant,
    zonedDateTimeISO,
    plainDateTimeISO: (zone = "UTC") => zonedDateTimeISO(zone).toPlainDateTime(),
    plainDateISO: (zone = "UTC") => zonedDateTimeISO(zone).toPlainDate(),
    plainTimeISO: (zone = "UTC") => zonedDateTimeISO(zone).toPlainTime(),
  });
}

/**
 * Patches a global that Node loads on first use, without loading it now.
 * @param {string} name
 * @param {(value: any) => void} patch
 */
function patchLazily(name, patch) {
  const descriptor = getOwnPropertyDescriptor(globalThis, name);
  const load = descriptor?.get;
  if (!load) return;
  /** @type {unknown} */
  let value;
  const get = () => {
    if (!value) patch((value = apply(load, globalThis, [])));
    return value;
  };
  defineProperty(globalThis, name, { ...descriptor, get });
}

function install() {
  installTimers();
  adoptInnerTimers();
  installDate();
  installTemporal();
  patchLazily("performance", (performance) =>
    defineProperty(performance, "now", { value: read, writable: true, configurable: true }),
  );
}

module.exports = { install, stretch, oneByOne, forget, patchLazily, setRealTimeout };
