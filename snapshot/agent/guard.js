// Keeps a library from ending the process by accident and, where the system cannot, from using the network.
"use strict";

const { launch } = require("./boot.js");

/**
 * @param {object} owner
 * @param {string[]} keys
 * @param {string} label
 */
function forbid(owner, keys, label) {
  for (const key of keys) {
    Reflect.set(owner, key, () => {
      throw new Error(`the library called ${label}.${key}(), which tscheck does not allow`);
    });
  }
}

/** Every client and server in Node's library ends in one of these. */
function blockNetwork() {
  const [net, dgram, dns] = [require("node:net"), require("node:dgram"), require("node:dns")];
  forbid(net.Socket.prototype, ["connect"], "socket");
  forbid(net.Server.prototype, ["listen", "_listen2"], "server");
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

function install() {
  forbid(process, ["exit", "reallyExit", "abort", "kill", "_kill", "_debugProcess"], "process");
  if ("execve" in process) forbid(process, ["execve"], "process");
  if (launch.blockNetwork) blockNetwork();
}

module.exports = { install };
