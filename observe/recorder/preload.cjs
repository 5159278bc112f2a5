// Runs first in every Node process of the user's command. It has the files of the library and of the user rewritten as
// they load, so that their functions report to `$tscheck`. No value is wrapped. src/instrument.rs does the rewriting.
"use strict";

const fs = require("node:fs");
const Module = require("node:module");
const vm = require("node:vm");
const { isMainThread, parentPort } = require("node:worker_threads");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { config, loadNow, rewritten, withRewrittenSource } = require("./files.cjs");

/** See `OPEN` and `CLOSE` in src/instrument.rs. A function's text may start or end within an insertion. */
const INSERTED = /^\(\/\*\$\]\*\/|\/\*\$\[\*\/.*?(?:\/\*\$\]\*\/|$)/gs;

/** Gives a realm the recorder, and functions that show their own text. @param {typeof globalThis} realm */
function equip(realm) {
  Object.defineProperty(realm, "$tscheck", { value: require("./record.cjs") });
  const real = realm.Function.prototype.toString;
  const { toString } = {
    /** @this {Function} @returns {string} */
    toString() {
      const text = real.call(this === toString ? real : this);
      return text.includes("/*$") ? text.replace(INSERTED, "") : text;
    },
  };
  Object.defineProperty(realm.Function.prototype, "toString", { value: toString });
}

function hookCommonJs() {
  const prototype = /** @type {{ _compile: Function }} */ (/** @type {unknown} */ (Module.prototype));
  const compile = prototype._compile;
  /** @type {(this: unknown, text: string, file: string, ...rest: unknown[]) => unknown} */
  prototype._compile = function (text, file, ...rest) {
    return compile.call(this, rewritten(text, file, false), file, ...rest);
  };
}

/** jest and vitest compile modules themselves, each inside a function of its own. */
function hookVm() {
  const { Script, compileFunction, createContext, runInContext, runInThisContext } = vm;
  /** @typedef {string | { filename?: string } | undefined} Options */
  const nameIn = (/** @type {Options} */ options) => (typeof options === "string" ? options : options?.filename);
  const equipped = new WeakSet();
  Object.assign(vm, {
    Script: new Proxy(Script, {
      construct: (target, [text, options], heir) =>
        Reflect.construct(target, [rewritten(text, nameIn(options), true), options], heir),
    }),
    /** @type {typeof runInThisContext} */
    runInThisContext: (text, options) => runInThisContext(rewritten(text, nameIn(options), true), options),
    /** @type {typeof compileFunction} */
    compileFunction: (text, names, options) => compileFunction(rewritten(text, nameIn(options), false), names, options),
    /** @type {typeof createContext} */
    createContext(...given) {
      const context = createContext(...given);
      if (!equipped.has(context)) equip(runInContext("globalThis", context));
      equipped.add(context);
      return context;
    },
  });
  const { SourceTextModule } = vm;
  /** @type {ProxyHandler<typeof SourceTextModule>["construct"]} */
  const construct = (target, [text, options], heir) =>
    Reflect.construct(target, [rewritten(text, options?.identifier, false), options], heir);
  if (SourceTextModule) Object.assign(vm, { SourceTextModule: new Proxy(SourceTextModule, { construct }) });
  Module.syncBuiltinESMExports();
}

/** On older versions this starts a thread, so it is done only where ES modules are to be expected. */
function hookEsModules() {
  const { registerHooks } = /** @type {{ registerHooks?: (hooks: object) => void }} */ (Module);
  if (registerHooks) return registerHooks({ load: loadNow });
  Module.register?.(pathToFileURL(join(__dirname, "hooks.mjs")));
  // What `require` of an ES module imports passes no hook of that kind, and Node's loader reads it with this.
  const { readFileSync } = fs;
  /** @type {(this: unknown, path: any, options: any) => unknown} */
  const read = function (path, options) {
    const source = readFileSync.call(this, path, options);
    const isLoad =
      path instanceof URL && !options && new Error().stack?.split("\n")[2]?.includes("(node:internal/modules/");
    return isLoad ? withRewrittenSource(path.href, { format: "module", source }).source : source;
  };
  if (Reflect.get(process.features, "require_module")) Object.assign(fs, { readFileSync: read });
}

// The thread that runs the hooks has no port, and runs none of the user's code.
if ((isMainThread || parentPort) && !("$tscheck" in globalThis)) {
  equip(globalThis);
  hookCommonJs();
  if (!config.contained) hookVm();
  if (config.contained ? "registerHooks" in Module : config.hasEsModules || process.argv[1]?.endsWith(".mjs"))
    hookEsModules();
}
