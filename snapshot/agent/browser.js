// Gives the process the globals of a jsdom window.
"use strict";

const Module = require("node:module");

/** src/error.rs has these too. The corpus runs this file without the rest of the agent, so it takes nothing from there. */
const STYLE_SHEETS = [".css", ".less", ".sass", ".scss"];
/** Node has these too, but a page's nodes work only with jsdom's. */
const FROM_THE_PAGE = ["Event", "EventTarget", "CustomEvent", "navigator", "localStorage", "sessionStorage", "Storage"];
const NAMES_OF_THE_WINDOW = ["window", "self", "top", "parent", "frames"];

/** Stands in for a drawing context: every property and every call gives the stand-in again. */
function inertObject() {
  /** @type {any} */
  const inert = new Proxy(() => {}, {
    get: (_target, key) => (key === Symbol.toPrimitive ? () => 0 : inert),
    set: () => true,
    apply: () => inert,
  });
  return inert;
}

/**
 * In a page `window.x = 1` makes a global, which scripts rely on.
 * @param {any} window
 */
function becomeWindow(window) {
  for (const name of NAMES_OF_THE_WINDOW) {
    Object.defineProperty(globalThis, name, { value: globalThis, writable: true, configurable: true });
  }
  for (const name of ["addEventListener", "removeEventListener", "dispatchEvent"]) {
    Object.defineProperty(globalThis, name, { value: window[name].bind(window), writable: true, configurable: true });
  }
}

/** jsdom has no IndexedDB. @param {(name: string) => any} load */
function database(load) {
  try {
    return Object.fromEntries(Object.entries(load("fake-indexeddb")).filter(([name]) => /^(IDB|indexedDB)/.test(name)));
  } catch (error) {
    // A support folder of the user's own may date from a release that did not need it.
    if (Reflect.get(Object(error), "code") !== "MODULE_NOT_FOUND") throw error;
    return {};
  }
}

/**
 * @param {(name: string) => any} load Gives a support package.
 * @param {boolean} forScripts
 * @returns {object} The window.
 */
function install(load, forScripts) {
  const { window } = new (load("jsdom").JSDOM)("<!doctype html><body></body>", {
    url: "http://localhost/",
    pretendToBeVisual: true,
  });
  Object.assign(window, database(load));
  const context = inertObject();
  window.HTMLCanvasElement.prototype.getContext = (/** @type {string} */ kind) => (kind === "2d" ? context : null);
  // Libraries with workers make an address for their code as they load.
  Object.assign(window.URL, { createObjectURL: () => "blob:http://localhost/0", revokeObjectURL() {} });
  // A bundler would take these out of the code.
  for (const extension of STYLE_SHEETS) Reflect.get(Module, "_extensions")[extension] = () => {};
  for (const name of Object.getOwnPropertyNames(window)) {
    if (name[0] === "_" || (name in globalThis && !FROM_THE_PAGE.includes(name))) continue;
    const set = (/** @type {unknown} */ value) => void Reflect.set(window, name, value);
    Object.defineProperty(globalThis, name, { get: () => window[name], set, configurable: true });
  }
  if (forScripts) becomeWindow(window);
  return window;
}

module.exports = { install };
