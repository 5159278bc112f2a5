// Runs one of a package's own tests, or its README's examples, inside the containment. src/shipped.rs picks them.
"use strict";

const fs = require("node:fs");
const http = require("node:http");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { runInThisContext } = require("node:vm");
require("./preload.cjs");
const { config, withRewrittenSource } = require("./files.cjs");

/** How long a block of examples may keep the next one waiting, on the virtual clock. */
const BLOCK_MILLISECONDS = 500;

/** The globals that mocha's tests expect, on Node's own runner. */
function lendMocha() {
  const context = { timeout() {}, slow() {}, retries() {}, skip() {} };
  /** @type {(given: unknown) => unknown} */
  const adapted = (given) => {
    if (typeof given !== "function") return given;
    const waiting = (/** @type {unknown} */ _, /** @type {unknown} */ done) => void given.call(context, done);
    return given.length > 0 ? waiting : () => given.call(context);
  };
  const names = { describe: "describe", context: "describe", it: "it", test: "it" };
  const hooks = ["before", "after", "beforeEach", "afterEach"].map((name) => [name, name]);
  for (const [name, own] of [...Object.entries(names), ...hooks]) {
    const run = (/** @type {unknown[]} */ ...given) => Reflect.get(require("node:test"), own)(...given.map(adapted));
    Reflect.set(globalThis, name, Object.assign(run, { only: run, skip() {} }));
  }
}

/** An example starts a server and leaves the request to its reader. @type {(server: import("node:net").Server, routes: string[]) => void} */
function visit(server, routes) {
  const address = server.address();
  if (!(server instanceof http.Server) || typeof address !== "object" || !address) return;
  const get = (/** @type {string} */ path) => http.get({ port: address.port, path }, (answer) => answer.resume());
  setTimeout(() => routes.forEach((path) => get(path).on("error", () => {})), BLOCK_MILLISECONDS / 10);
}

/** @param {string} file */
function runExamples(file) {
  const { name, entry, folder } = config.contained ?? {};
  const required = createRequire(file);
  const within = (/** @type {string} */ it) =>
    it.startsWith(`${name}/`) ? join(`${folder}`, it.slice(`${name}`.length)) : it;
  const find = (/** @type {string} */ it) => required.resolve(it === name ? `${entry}` : within(it));
  const load = async (/** @type {string} */ it) =>
    import(required.resolve.paths(it) || it === name ? pathToFileURL(find(it)).href : it);
  const inTurn = (/** @type {() => Promise<void>} */ block) =>
    Promise.race([block().catch(() => {}), new Promise((resolve) => setTimeout(resolve, BLOCK_MILLISECONDS))]);
  const examples = runInThisContext(require("./files.cjs").rewritten("", file, true), { filename: file });
  return examples((/** @type {string} */ it) => required(find(it)), load, inTurn);
}

/** @type {(file: string, kind: "Script" | "Module" | "Examples") => unknown} */
module.exports = (file, kind) => {
  const { on } = process;
  // The event loop runs dry before each virtual timer, and a runner would take that for the end.
  Reflect.set(process, "on", (/** @type {[string, () => void]} */ ...given) =>
    given[0] === "beforeExit" ? process : on.apply(process, given),
  );
  // Node 20 reads ES modules with this, and its hooks need a thread.
  const { readFile } = fs.promises;
  /** @type {(path: any, options: any) => Promise<unknown>} */
  const read = async (path, options) => {
    const source = await readFile(path, options);
    return path?.protocol === "file:" && !options
      ? withRewrittenSource(path.href, { format: "module", source }).source
      : source;
  };
  Reflect.set(fs.promises, "readFile", read);
  process.chdir(`${config.contained?.folder}`);
  require("./loopback.cjs").install((server) => kind === "Examples" && visit(server, config.contained?.routes ?? []));
  if (kind === "Examples") return runExamples(file);
  lendMocha();
  return kind === "Module" ? import(pathToFileURL(file).href) : createRequire(file)(file);
};
