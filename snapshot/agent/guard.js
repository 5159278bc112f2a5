// Keeps a library from ending the process by accident and, where the system cannot, from using the network.
// It also notices refusals, since what follows one would not happen in plain Node.
"use strict";

const { launch } = require("./boot.js");

let wasRefused = false;
let isWatching = false;

/**
 * @param {object} owner
 * @param {string[]} keys
 * @param {string} label
 */
function forbid(owner, keys, label) {
  for (const key of keys) {
    Reflect.set(owner, key, () => {
      wasRefused = true;
      throw new Error(`the library called ${label}.${key}(), which tscheck does not allow`);
    });
  }
}

/** Every client, server and child process in Node's library ends in one of these. */
function blockNetwork() {
  const [net, dgram, dns] = [require("node:net"), require("node:dgram"), require("node:dns")];
  forbid(net.Socket.prototype, ["connect"], "socket");
  forbid(net.Server.prototype, ["listen", "_listen2"], "server");
  const children = require("node:child_process");
  forbid(children.ChildProcess.prototype, ["spawn"], "child");
  forbid(children, ["spawnSync", "execSync", "execFileSync"], "child_process");
  forbid(net, ["_createServerHandle"], "net");
  forbid(dgram.Socket.prototype, ["bind", "connect", "send"], "socket");
  forbid(dgram, ["_createSocketHandle"], "dgram");
  for (const owner of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
    forbid(
      owner,
      Object.getOwnPropertyNames(owner).filter((key) => /^(lookup|resolve|reverse)/.test(key)),
      "dns",
    );
  }
}

/**
 * A host's name is looked up in vain on another thread, and how long that takes would change what calls see.
 * It fails on the virtual clock instead, which also ends a library's retries.
 */
function failLookups() {
  const UV_EAI_AGAIN = -3001;
  const later = globalThis.setImmediate;
  Reflect.get(process, "binding")("cares_wrap").getaddrinfo = (/** @type {{ oncomplete: Function }} */ request) => {
    later(() => request.oncomplete(UV_EAI_AGAIN));
    return 0;
  };
}

/** The kernel refuses these. They are Node's native entry points, which cost far less to load than its modules. */
function watchNatives() {
  const binding = Reflect.get(process, "binding");
  const cares = binding("cares_wrap");
  const sockets = [binding("tcp_wrap").TCP, binding("udp_wrap").UDP, binding("pipe_wrap").Pipe];
  const owners = [
    cares,
    binding("spawn_sync"),
    ...[...sockets, cares.ChannelWrap, binding("process_wrap").Process].map((it) => it.prototype),
  ];
  for (const owner of owners) {
    for (const key of Object.getOwnPropertyNames(owner).filter((key) =>
      /^(bind|connect|get\w+info|query|spawn)/.test(key),
    )) {
      const native = owner[key];
      /** @type {(this: unknown, ...values: unknown[]) => unknown} */
      const watched = function (...values) {
        wasRefused = true;
        return Reflect.apply(native, this, values);
      };
      Reflect.set(owner, key, watched);
    }
  }
}

/** The errors of the file system. @type {{ code?: string, path?: string, resource?: string }[]} */
let failures = [];
/** Node sets one of these on each such error, whichever function failed and however it says so. */
const FAILURE_FIELDS = ["syscall", "permission"];
// The library shares this realm, and may replace any method of it.
const { prototype: errorPrototype } = Error;
const { defineProperty, deleteProperty } = Reflect;
const isManifest = RegExp.prototype.exec.bind(/package\.json$/);

function watchFiles() {
  for (let at = 0; at < FAILURE_FIELDS.length; at++) {
    const key = FAILURE_FIELDS[at];
    /** @type {(this: object, value: unknown) => void} */
    const set = function (value) {
      failures[failures.length] = this;
      defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
    };
    defineProperty(errorPrototype, key, { set, configurable: true });
  }
}

/** The first file that was denied since this was last asked. Node's own search for a manifest does not count. */
function deniedFile() {
  const recent = failures;
  failures = [];
  for (let at = 0; at < recent.length; at++) {
    const { code, path, resource } = recent[at];
    const file = `${path ?? resource ?? ""}`;
    const isDenied = code === "EACCES" || code === "EPERM" || code === "ERR_ACCESS_DENIED";
    if (isDenied && !(process.permission && isManifest(file))) return file;
  }
  return null;
}

/** Gives the file that the library was denied while it loaded, and leaves errors as they are in plain Node. */
function endLoad() {
  for (let at = 0; at < FAILURE_FIELDS.length; at++) deleteProperty(errorPrototype, FAILURE_FIELDS[at]);
  return deniedFile() || null;
}

/** Whether the library was refused something since the last time that this was asked. */
function refused() {
  if (!isWatching) {
    isWatching = true;
    watchFiles();
    if (!launch.blockNetwork) watchNatives();
  }
  const answer = deniedFile() !== null || wasRefused;
  wasRefused = false;
  return answer;
}

/** Under its permission model Node may refuse to look for a module, where a library expects it not to be found. */
function missLikePlainNode() {
  const Module = require("node:module");
  const resolve = Reflect.get(Module, "_resolveFilename");
  /** @type {(this: unknown, ...values: unknown[]) => unknown} */
  function _resolveFilename(...values) {
    try {
      return Reflect.apply(resolve, this, values);
    } catch (error) {
      const { code, resource } = /** @type {{ code?: string, resource?: string }} */ (error);
      if (code !== "ERR_ACCESS_DENIED" || !resource?.endsWith("package.json")) throw error;
      const message = `Cannot find module '${values[0]}' among the packages that the library may read`;
      throw Object.assign(new Error(message), { code: "MODULE_NOT_FOUND" });
    }
  }
  Reflect.set(Module, "_resolveFilename", _resolveFilename);
}

function install() {
  if (process.permission) missLikePlainNode();
  forbid(process, ["exit", "reallyExit", "abort", "kill", "_kill", "_debugProcess"], "process");
  if ("execve" in process) forbid(process, ["execve"], "process");
  if (launch.blockNetwork) blockNetwork();
  else failLookups();
}

module.exports = { install, watchFiles, endLoad, refused };
