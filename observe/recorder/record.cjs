// What rewritten functions report to. It keeps a sample of the calls that cross the library's edge, and judges nothing.
"use strict";

const { openSync, writeSync } = require("node:fs");
const { SourceMap } = require("node:module");
const { join } = require("node:path");
const { inspect, types } = require("node:util");
const { threadId } = require("node:worker_threads");
const { Look, UNKNOWN, about, isObject, known } = require("./describe.cjs");
const { NOBODY, USER, config, isWayIn, ownerOf, pathOf, sourceMaps } = require("./files.cjs");
const { stringify } = JSON;
const { then } = Promise.prototype;
const STARTED = String(process.hrtime.bigint());
const ALONE = `${STARTED.padStart(24, "0")}-${process.pid}-${threadId}`;
/** A contained process can write only to the folder in which it starts. See `OUTPUT` in the snapshot crate. */
const TRACE = config.contained ? join(process.cwd(), "output") : join(__dirname, "traces", ALONE);
const [StackError, settled] = [Error, Promise.resolve()];

/** `MAX_FUNCTIONS` in src/limits.rs. */
const GETTER = 2;
const live = new Uint8Array(1 << 22);
/** How many calls of one function with arguments of one sort are recorded, at first and in a long run. */
const [CALLS_AT_FIRST, CALLS_LATER, LONG_RUN] = [48, 2, 2500];
/** Past these, a function tells nothing new: so many sorts of call, calls from inside, and calls in all. */
const [MAX_SORTS, MAX_INNER_CALLS, MAX_CALLS] = [64, 300, 50_000];
const [FRAMES, WATCHED_PROMISES] = [16, 1000];
const [OF_A_CALL, OF_A_MODULE] = [
  { depth: 3, objects: 16 },
  { depth: 5, objects: 5000 },
];

/** @typedef {{ calls: number, inner: number, sorts: Map<string, number> }} Tally */
/** @typedef {{ code: number, owner: number, self: unknown, values: unknown[], target: unknown, sort: string, id: number }} Call */
/** @typedef {{ owner: number, site: NodeJS.CallSite }} Frame */

/** @type {Map<number, Tally>} */
const tallies = new Map();
/** @type {Map<object, number>} The calls whose promises have not settled. */
const watched = new Map();
/** @type {Map<number, unknown>} */
const emitters = new Map();
/** The user's closures that have been recorded once. */
const heard = new WeakSet();
let [file, events, isBusy] = [-1, 0, false];
/** @type {Function | undefined} */
let stopWatching;

/** @param {typeof OF_A_CALL} reach @param {(look: Look) => object} make */
function write(reach, make) {
  if (file < 0) {
    file = openSync(TRACE, "w");
    const wrappers = { String, Number, Boolean, BigInt, Symbol };
    write(OF_A_MODULE, (look) => ({ Start: { global: look.value(wrappers), promise: look.value(settled) } }));
  }
  const look = new Look(reach, (code, isGetter) => void (live[code] = Math.max(live[code], isGetter ? GETTER : 1)));
  const event = make(look);
  writeSync(file, `${stringify({ objects: look.finish(), event })}\n`);
  return ++events;
}

/** The recorder must never be why a test fails. A failure is counted in the report. @template T @param {() => T} work */
function guarded(work) {
  if (isBusy) return undefined;
  isBusy = true;
  try {
    return work();
  } catch {
    try {
      write(OF_A_CALL, () => ({ Lost: null }));
    } catch {
      // The folder is gone, or the stack is full.
    }
    return undefined;
  } finally {
    isBusy = false;
  }
}

/** The frames from the rewritten function outwards. @returns {Frame[]} */
function frames() {
  const [prepare, limit] = [StackError.prepareStackTrace, StackError.stackTraceLimit];
  const holder = /** @type {{ stack: NodeJS.CallSite[] }} */ ({});
  [StackError.prepareStackTrace, StackError.stackTraceLimit] = [(_, sites) => sites, FRAMES];
  StackError.captureStackTrace(holder, guarded);
  const sites = holder.stack;
  [StackError.prepareStackTrace, StackError.stackTraceLimit] = [prepare, limit];
  const direct = sites.slice(1).filter((site) => !(/** @type {{ isAsync?: () => boolean }} */ (site).isAsync?.()));
  return direct.map((site) => ({ owner: ownerOf(pathOf(site.getFileName() ?? "")), site }));
}

/** @type {Map<string, SourceMap>} */
const decodedMaps = new Map();

/** The first place in the user's own code. @param {Frame[]} stack */
function placeIn(stack) {
  const site = stack.find(({ owner }) => owner === USER)?.site;
  if (!site) return null;
  const [path, line] = [pathOf(site.getFileName() ?? ""), site.getLineNumber() ?? 1];
  const map = sourceMaps.get(path);
  if (map && !decodedMaps.has(path))
    decodedMaps.set(path, new SourceMap(JSON.parse(Buffer.from(map, "base64").toString())));
  const entry = decodedMaps.get(path)?.findEntry(line - 1, (site.getColumnNumber() ?? 1) - 1);
  return { file: path, line: entry && "originalLine" in entry ? entry.originalLine + 1 : line };
}

/** @param {unknown} value */
const sortOf = (value) => (value === null ? "null" : typeof value);

/** A short first string is often an event's name, or another word that picks an overload. @param {unknown[]} values */
function sortOfAll(values) {
  let sort = typeof values[0] === "string" && values[0].length < 24 ? values[0] : "";
  for (let at = 0; at < values.length && at < 8; at++) sort += `,${sortOf(values[at])}`;
  return sort;
}

/** @param {number} code */
function tallyOf(code) {
  let tally = tallies.get(code);
  if (!tally) tallies.set(code, (tally = { calls: 0, inner: 0, sorts: new Map() }));
  return tally;
}

/** @param {number} code */
function tallyOfAnotherCall(code) {
  const tally = tallyOf(code);
  if (++tally.calls > MAX_CALLS) live[code] = 0;
  return tally;
}

/** Counts a call, and says how many like it there have been. @type {(tally: Tally, sort: string) => number} */
function count({ sorts }, sort) {
  const key = sorts.size < MAX_SORTS || sorts.has(sort) ? sort : sort.slice(sort.indexOf(","));
  const before = sorts.get(key) ?? (sorts.size < 2 * MAX_SORTS ? 0 : Infinity);
  if (before < Infinity) sorts.set(key, before + 1);
  return before;
}

const allowance = () => (events < LONG_RUN ? CALLS_AT_FIRST : CALLS_LATER);

/** Records a call's start, unless the library made it. @type {(call: Call, stack: Frame[]) => boolean} */
function begin(call, stack) {
  const caller = stack.slice(1).find(({ owner }) => owner !== NOBODY);
  const isByDependency =
    stack[1]?.owner === NOBODY && pathOf(stack[1].site.getFileName() ?? "").includes("node_modules");
  // A getter gives the library what it would give a user who has the object.
  const isRead = live[call.code] === GETTER && isObject(call.self) && known.has(call.self);
  if (!isRead && (caller ? caller.owner === call.owner : !isByDependency)) return false;
  call.id = write(OF_A_CALL, (look) => {
    const [receiver, target] = [call.target ? UNKNOWN : call.self, call.target].map((it) => look.value(it));
    return {
      Call: {
        code: call.code,
        receiver,
        target,
        values: call.values.map((it) => look.value(it)),
        place: placeIn(stack),
      },
    };
  });
  return true;
}

/** A handler would mark a rejection as handled, so only a promise that is known to be fulfilled gets one. @param {object} promise */
function inspectPromise(promise) {
  const state = /^[^{]*\{\s*<(pending|rejected)>/.exec(inspect(promise, { depth: 0, customInspect: false }))?.[1];
  const call = watched.get(promise);
  if (state === "pending" || call === undefined) return;
  watched.delete(promise);
  if (watched.size === 0) stopWatching = void stopWatching?.();
  const note = (/** @type {unknown} */ value) =>
    void guarded(() => write(OF_A_CALL, (look) => ({ Resolved: { call, value: look.value(value) } })));
  if (!state) then.call(promise, note);
}

/** @type {(promise: object, call: number) => void} */
function watch(promise, call) {
  const later = (/** @type {object} */ it) => void then.call(settled, () => guarded(() => inspectPromise(it)));
  if (watched.size >= WATCHED_PROMISES) watched.delete(watched.keys().next().value ?? promise);
  watched.set(promise, call);
  stopWatching ??= require("node:v8").promiseHooks.onSettled((it) => watched.has(it) && later(it));
  inspectPromise(promise);
}

module.exports = Object.freeze({
  live,
  unknown: UNKNOWN,

  /** A file of a library has loaded. @type {(file: string, value: unknown) => void} */
  loaded: (file, value) =>
    void guarded(() => isWayIn(file) && write(OF_A_MODULE, (look) => ({ Loaded: { file, value: look.value(value) } }))),

  /** @type {(code: number, owner: number, self: unknown, values: ArrayLike<unknown>, target: unknown) => Call | undefined} */
  enter: (code, owner, self, given, target) =>
    guarded(() => {
      const [tally, values] = [tallyOfAnotherCall(code), Array.prototype.slice.call(given, 0, 16)];
      const call = { code, owner, self, values, target, sort: sortOfAll(values), id: 0 };
      const before = count(tally, call.sort);
      if (before >= allowance() || (before > 0 && tally.inner > MAX_INNER_CALLS) || begin(call, frames())) return call;
      tally.inner++;
      tally.sorts.set(call.sort, Math.max(before, 1));
      return undefined;
    }),

  /** @type {<T>(call: Call | 0 | undefined, value: T) => T} */
  leave(call, value) {
    if (!call) return value;
    guarded(() => {
      const result = call.target && !isObject(value) ? call.self : value;
      // A call that was left out of the sample counts after all if its result is of a new sort.
      const isNew = count(tallyOf(call.code), `,${sortOf(result)}=${call.sort.slice(call.sort.indexOf(","))}`) === 0;
      if (call.id === 0 && !(isNew && begin(call, frames()))) return;
      write(OF_A_CALL, (look) => ({
        Return: { call: call.id, value: look.value(result), receiver: look.value(call.self) },
      }));
      const isPlain =
        types.isPromise(result) && about(Reflect.getPrototypeOf(result)?.constructor ?? {}).name === "Promise";
      if (isPlain) watch(result, call.id);
    });
    return value;
  },

  /** One of the user's functions runs. @type {(code: number, closure: unknown, self: unknown, values: ArrayLike<unknown>) => void} */
  called: (code, closure, self, given) =>
    void guarded(() => {
      const facts = isObject(closure) ? known.get(closure) : undefined;
      if (isObject(closure) && facts?.code !== code) return;
      // Each closure has an allowance too, since one helper may make all the listeners of a suite.
      const values = Array.prototype.slice.call(given, 0, 16);
      const isFirst = facts !== undefined && !heard.has(facts) && events < 4 * LONG_RUN && Boolean(heard.add(facts));
      if (count(tallyOfAnotherCall(code), sortOfAll(values)) >= allowance() / 8 && !isFirst) return;
      const stack = frames();
      const caller = stack.slice(1).find(({ owner }) => owner !== NOBODY)?.owner ?? NOBODY;
      if (caller === USER) return;
      write(OF_A_CALL, (look) => {
        const [receiver, all] = [look.value(self), values.map((it) => look.value(it))];
        return { Callback: { code, closure: facts?.id ?? null, caller, receiver, values: all, place: placeIn(stack) } };
      });
    }),

  /** The library is about to call `emit` on this object. @type {<T>(site: number, emitter: T) => T} */
  emitter: (site, emitter) => (emitters.set(site, emitter), emitter),

  /** @type {(site: number, values: unknown[]) => unknown[]} */
  emit(site, values) {
    const emitter = emitters.get(site);
    emitters.delete(site);
    guarded(() => {
      if (!isObject(emitter) || !known.has(emitter) || count(tallyOf(-1 - site), sortOfAll(values)) >= allowance())
        return;
      const place = placeIn(frames());
      write(OF_A_CALL, (look) => ({
        Emit: { emitter: look.value(emitter), values: values.map((it) => look.value(it)), place },
      }));
    });
    return values;
  },
});
