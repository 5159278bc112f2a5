// Node's entry point: links the agent's other files, which arrive as one script in agent.js.
"use strict";

if (parseInt(process.versions.node, 10) < 20) {
  console.error("tscheck: old Node " + process.version);
  process.exit(9);
}

const fs = require("fs");
const path = require("path");
const vm = require("vm");

/**
 * @typedef {object} Launch
 * @property {string} token Starts each reply, so that nothing else on the channel passes for one.
 * @property {[number, number]} channel The descriptors of requests and replies.
 * @property {number} seed
 * @property {Load[]} loads The parts of the library, in order.
 * @property {Record<string, string>} decoded The text of files that are not saved as UTF-8.
 * @property {string | null} setup
 * @property {string | null} jsdom
 * @property {Record<"agent" | "jsdom", { read: string | null, write: string | null }>} packs Files of compiled code.
 * @property {boolean} blockNetwork
 * @property {boolean} isFrugal Whether memory counts for more than time.
 * @property {boolean} isPage Whether `window` is the global object, even if only modules load.
 * @property {number | null} turns How often loops may turn in one request, if they are counted.
 */

/**
 * @typedef {object} Load
 * @property {string[]} scripts Global scripts, run in order.
 * @property {{ how: "require" | "import" | "detect", file: string } | null} module Loaded after the scripts.
 */

/** The module loads all of Node's streams, so its native part is taken where Node still gives that out. */
function v8() {
  try {
    return Reflect.get(process, "binding")("v8");
  } catch {
    return require("v8");
  }
}

/** Taken before the library loads, since it may replace `process.binding`. @type {(flags: string) => void} */
const setFlags = v8().setFlagsFromString;
// V8 takes Node's precompiled code only under its usual flags.
setFlags("--rehash-snapshot");

const launchFile = path.join(__dirname, "launch.json");
/** @type {Launch} */
const launch = JSON.parse(fs.readFileSync(launchFile, "utf8"));
fs.unlinkSync(launchFile);

const agentText = fs.readFileSync(path.join(__dirname, "agent.js"), "utf8");

function compileAgent() {
  const { read, write } = launch.packs.agent;
  const options = { filename: "tscheck:agent", cachedData: read === null ? undefined : fs.readFileSync(read) };
  if (write === null) return new vm.Script(agentText, options);
  // A pack holds only the functions that have been compiled, and V8 waits for their first call.
  setFlags("--no-lazy");
  const script = new vm.Script(agentText, options);
  setFlags("--lazy");
  fs.writeFileSync(write, script.createCachedData());
  return script;
}

/** @type {(url: string) => Promise<object>} */
const importModule = (url) => import(url);

// The agent has built-ins of its own, out of reach of libraries that patch theirs. Only the files that hand
// functions to the library share its realm.
const SHARED_REALM = ["./browser.js", "./chance.js", "./clock.js", "./guard.js", "./machine.js", "./precompiled.js"];
const ownRealm = vm.createContext(vm.constants && vm.constants.DONT_CONTEXTIFY);
const agent = compileAgent();
const [shared, own] = [agent.runInThisContext(), agent.runInContext(ownRealm)];
module.exports = { launch, realm: globalThis, ownRealm, importModule, agentText, setFlags };
/** @type {Map<string, unknown>} */
const linked = new Map([["./boot.js", module.exports]]);

/** @param {string} name */
function link(name) {
  if (name[0] !== ".") return require(name);
  if (!linked.has(name)) {
    const unit = { exports: {} };
    (SHARED_REALM.includes(name) ? shared : own)[name](unit, link);
    linked.set(name, unit.exports);
  }
  return linked.get(name);
}

link("./serve.js");
