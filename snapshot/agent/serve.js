// Loads the library, then answers requests until the other side hangs up. src/runner.rs is the other side.
"use strict";

const { createRequire } = require("node:module");
const process = require("node:process");
const { setImmediate } = require("node:timers");
const { fileURLToPath, pathToFileURL } = require("node:url");
const vm = require("node:vm");
const { launch, realm, ownRealm, importModule } = require("./boot.js");
const { evaluate, Batch, Wait } = require("./calls.js");
const { receive, send } = require("./channel.js");
const { settle, runOut, isEndless } = require("./settle.js");
const chance = require("./chance.js");
const clock = require("./clock.js");
const { nearby, objects } = require("./describe.js");
const { pauseOptimiser, resumeOptimiser, spareMemory } = require("./engine.js");
const { code, captured, words } = require("./functions.js");
const guard = require("./guard.js");
const inspector = require("./inspector.js");
const intrinsics = require("./intrinsics.js");
const { runSetup, loadPart } = require("./load.js");
const meter = require("./meter.js");
const sources = require("./sources.js");
const { held, getProperty, encode, decode, clip, textOf } = require("./values.js");

/** @typedef {import("./values.js").Wire} Wire */

const MAX_NUDGES = 100;
const { runInThisContext } = vm;
const loads = Array.from(launch.loads);
const hasScripts = loads.some(({ scripts }) => scripts.length > 0);

/** @type {string[]} */
let lexicalGlobals = [];

/** @type {Record<string, (...operands: any[]) => unknown>} */
const operations = {
  evaluate,
  objects,
  code,
  captured,
  words,
  files: sources.files,
  refused: guard.refused,

  /** @type {(id: number, wireKey: Wire) => unknown} */
  read(id, wireKey) {
    const [object, key] = [held[id], decode(wireKey)];
    const value = object === realm && lexicalGlobals.includes(key) ? runInThisContext(key) : getProperty(object, key);
    return [value === undefined && !(key in object) ? null : [encode(value)], nearby([value], 1)];
  },
};

// Only a script can be interrupted, and a script reaches nothing but globals: those of the agent's realm.
const enter = new vm.Script("work()");

/**
 * Runs `work` so that SIGINT, which the other side sends when time is up, stops it and spares the process.
 * @param {() => void} work
 */
function interruptibly(work) {
  Reflect.set(globalThis, "work", work);
  try {
    enter.runInContext(ownRealm, { breakOnSigint: true });
    return true;
  } catch {
    return false;
  }
}

/** @type {InstanceType<typeof Batch> | null} */
let batch = null;
/** @type {InstanceType<typeof Wait> | null} */
let wait = null;
/** The file whose importable names are asked for. @type {string | null} */
let imported = null;

/** The script that is to run to its end, and its arguments. @type {[string, unknown[]] | null} */
let played = null;

function endBatch() {
  send(batch?.replies);
  batch = null;
}

/** Answers requests until one needs the event loop. */
function answerUntilWait() {
  for (;;) {
    if (batch && (wait = batch.advance())) return;
    if (batch) endBatch();
    const [operation, ...operands] = receive();
    meter.restart();
    if (operation === "settle") return void (wait = new Wait(decode(operands[0]), decode(operands[1])));
    if (operation === "importable") return void (imported = operands[0]);
    if (operation === "play") return void (played = [operands[0], operands[1]]);
    if (operation === "batch") batch = new Batch(operands[0], operands[1], operands[2]);
    else send(operations[operation](...operands));
  }
}

/** Node finds a CommonJS module's names in its text, and does not run it again. @param {string} file */
async function sendImportable(file) {
  imported = null;
  // Node loads more of itself for this, and its precompiled code needs the usual flags.
  resumeOptimiser();
  send(await importModule(pathToFileURL(file).href).then(Object.keys, () => null));
  pauseOptimiser();
  serve();
}

/** @type {(script: string, values: unknown[]) => void} */
function play(script, values) {
  played = null;
  resumeOptimiser();
  let isWhole = true;
  const run = (/** @type {() => void} */ work) => void (isWhole &&= interruptibly(work));
  run(() => {
    const main = createRequire(script)(script);
    try {
      main(...values);
    } catch {
      // It has got as far as it can.
    }
  });
  runOut(run, () => (send(isWhole), serve()));
}

function serve() {
  // Null says that the request was interrupted, or that a getter or trap threw.
  while (!interruptibly(answerUntilWait)) batch ? endBatch() : send(null);
  if (played !== null) return play(...played);
  if (imported !== null) return void sendImportable(imported);
  let isWhole = true;
  settle(
    (work) => void (isWhole &&= interruptibly(work)),
    () => {
      clock.forget();
      const reply = isWhole && wait && !isEndless() ? wait.reply() : null;
      if (batch) batch.waited(reply);
      else send(reply);
      serve();
    },
  );
}

/** @param {unknown[]} results What came of each load. */
function announce(results) {
  const denied = guard.endLoad();
  try {
    if (hasScripts) lexicalGlobals = inspector.lexicalGlobals();
  } catch {
    // Node's permission model refuses the inspector.
  }
  chance.catchUp();
  pauseOptimiser();
  const globals = [...intrinsics.newGlobals(), ...lexicalGlobals].map(clip);
  send({ Loaded: [results, globals, lexicalGlobals.length > 0, denied && clip(denied)] });
  serve();
}

/** @param {unknown} error */
function explain(error) {
  try {
    // An ES module's syntax error gains its position only when it passes out of a script.
    if (textOf(error, "name") === "SyntaxError") vm.runInNewContext("throw error", { error });
  } catch {
    // It is the same error.
  }
  const [name, message, code, stack] = ["name", "message", "code", "stack"].map((key) => textOf(error, key));
  return [name, message, code, stack.replace(/file:\/\/\/\S+?(?=:\d)/g, (url) => fileURLToPath(url))];
}

/** @param {string} folder Its node_modules holds jsdom. */
function openPage(folder) {
  const { requireFrom, save } = require("./precompiled.js");
  const load = requireFrom(`${folder}/index.js`, launch.packs.jsdom.read);
  const window = require("./browser.js").install(load, hasScripts || launch.isPage);
  if (launch.packs.jsdom.write !== null) save(launch.packs.jsdom.write);
  return window;
}

async function start() {
  for (const event of ["uncaughtException", "unhandledRejection"]) process.on(event, () => {});
  // Where it is allowed, this keeps the thread that waits for SIGINT from starting and stopping with each use.
  if (!process.permission) Reflect.get(process, "binding")("contextify").startSigintWatchdog?.();
  clock.install();
  chance.install();
  guard.install();
  require("./machine.js").install();
  meter.install();
  const window = launch.jsdom === null ? null : openPage(launch.jsdom);
  spareMemory();
  sources.watchRequire(launch.decoded);
  await runSetup();
  intrinsics.record(window);
  guard.watchFiles();
  const results = [];
  for (const part of loads) {
    send("Next");
    nudges = 0;
    try {
      const { format, exports } = await loadPart(part);
      results.push({ Ok: [format, encode(exports)] });
    } catch (error) {
      results.push({ Err: explain(error) });
    }
  }
  return results;
}

let nudges = 0;

/** The event loop ran dry during the load, so a top-level `await` is waiting, perhaps for a virtual timer. */
function nudge() {
  if (++nudges > MAX_NUDGES) return send({ Threw: ["", "its top-level await never finished", "", ""] });
  clock.stretch(1000 * nudges)(() => {});
  setImmediate(() => {});
}

Error.stackTraceLimit = 0;
process.on("beforeExit", nudge);
start()
  .finally(() => process.removeListener("beforeExit", nudge))
  .then(
    (results) => setImmediate(() => settle(interruptibly, () => announce(results))),
    (error) => send({ Threw: explain(error) }),
  );
