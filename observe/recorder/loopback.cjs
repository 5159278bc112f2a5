// Lets a contained program reach its own servers. The bytes never leave the process: no socket is opened.
"use strict";

const dns = require("node:dns");
/** @type {any} Its sockets are filled in from inside. */
const net = require("node:net");

const LOCAL = [undefined, null, "", "localhost", "127.0.0.1", "::1", "0.0.0.0", "::"];
/** @type {Map<string | number, any>} By port or path. */
const servers = new Map();
let lastPort = 40000;

const nothing = () => 0;
const endpoint = (/** @type {number} */ port, address = "127.0.0.1") => {
  const family = net.isIPv6(address) ? "IPv6" : "IPv4";
  return (/** @type {object} */ out) => (Object.assign(out, { address, family, port }), 0);
};

/** Gives a socket what Node expects of its native side. @type {(socket: any, peer: any, ports: number[]) => void} */
function plug(socket, peer, [local, remote]) {
  let hasEnded = false;
  /** @param {Buffer | null} bytes */
  const send = (bytes) => {
    if (hasEnded) return;
    hasEnded = bytes === null;
    setImmediate(() => peer.destroyed || (peer.push(bytes), peer.read(0)));
  };
  const close = (/** @type {() => void} */ done) => (send(null), setImmediate(done));
  const idle = { readStart: nothing, readStop: nothing, ref: nothing, unref: nothing, bytesRead: 0, bytesWritten: 0 };
  socket._handle = { ...idle, close, getsockname: endpoint(local), getpeername: endpoint(remote) };
  /** @type {(isMany: boolean, data: any, encoding: BufferEncoding, done: () => void) => void} */
  socket._writeGeneric = (isMany, data, encoding, done) => {
    for (const piece of isMany ? data : [{ chunk: data, encoding }]) send(Buffer.from(piece.chunk, piece.encoding));
    done();
  };
  socket._final = (/** @type {() => void} */ done) => (send(null), done());
}

/** @param {(server: import("node:net").Server) => void} onListen */
function install(onListen) {
  const [{ _listen2 }, { connect }, { lookup }] = [net.Server.prototype, net.Socket.prototype, dns];
  /** @type {(this: any, address: string | null, port: number, ...rest: unknown[]) => void} */
  net.Server.prototype._listen2 = function (address, port, ...rest) {
    const key = port < 0 ? String(address) : port || ++lastPort;
    const taken = Object.assign(new Error("listen EADDRINUSE"), { code: "EADDRINUSE" });
    if (servers.has(key)) return process.nextTick(() => this.emit("error", taken));
    servers.set(key, this);
    const getsockname = typeof key === "number" ? endpoint(key, address ?? "::") : undefined;
    this._handle = { getsockname, listen: nothing, ref: nothing, unref: nothing, close: () => servers.delete(key) };
    _listen2.call(this, address, port, ...rest);
    onListen(this);
  };
  /** @type {(this: any, ...given: unknown[]) => unknown} */
  net.Socket.prototype.connect = function (...given) {
    const [options, ready] = Array.isArray(given[0]) ? given[0] : net._normalizeArgs(given);
    if (this.encrypted || !LOCAL.includes(options.host)) return connect.apply(this, given);
    this.connecting = true;
    if (ready) this.once("connect", ready);
    setImmediate(() => {
      const [server, ports] = [servers.get(options.path ?? Number(options.port)), [++lastPort, Number(options.port)]];
      if (this.destroyed) return;
      if (!server) return this.destroy(Object.assign(new Error("connect ECONNREFUSED"), { code: "ECONNREFUSED" }));
      const peer = Object.assign(new net.Socket({ allowHalfOpen: server.allowHalfOpen }), { server, _server: server });
      plug(this, peer, ports);
      plug(peer, this, ports.reverse());
      [this.connecting, server._connections] = [false, server._connections + 1];
      process.nextTick(() => ["connect", "ready"].forEach((event) => this.emit(event)));
      server.emit("connection", peer);
    });
    return this;
  };
  /** @type {(host: string, ...rest: any[]) => unknown} */
  const lookUpLocally = (host, ...rest) => {
    if (host !== "localhost") return Reflect.apply(lookup, dns, [host, ...rest]);
    const found = rest[0]?.all ? [[{ address: "127.0.0.1", family: 4 }]] : ["127.0.0.1", 4];
    return process.nextTick(rest.at(-1), null, ...found);
  };
  Object.assign(dns, { lookup: lookUpLocally });
}

module.exports = { install };
