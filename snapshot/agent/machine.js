// Made-up answers to harmless questions about the machine, which the containment would refuse.
"use strict";

const os = require("node:os");

const RESIDENT_BYTES = 64 << 20;
const LOOPBACK = { address: "127.0.0.1", netmask: "255.0.0.0", family: "IPv4", mac: "00:00:00:00:00:00" };

/** @param {{ encoding?: string }} [options] */
function userInfo(options) {
  const text = (/** @type {string} */ it) => (options?.encoding === "buffer" ? Buffer.from(it) : it);
  return { uid: 1000, gid: 1000, username: text("user"), homedir: text(os.homedir()), shell: text("/bin/sh") };
}

function install() {
  const networkInterfaces = () => ({ lo: [{ ...LOOPBACK, internal: true, cidr: "127.0.0.1/8" }] });
  Object.assign(os, { networkInterfaces, userInfo, hostname: () => "localhost" });
  const half = RESIDENT_BYTES / 2;
  const memoryUsage = () => ({
    rss: RESIDENT_BYTES,
    heapTotal: half,
    heapUsed: half / 2,
    external: 0,
    arrayBuffers: 0,
  });
  process.memoryUsage = Object.assign(memoryUsage, { rss: () => RESIDENT_BYTES });
  // Newer versions of Node have these without a store behind them, and libraries take them for a browser's.
  for (const name of ["localStorage", "sessionStorage", "Storage"]) Reflect.deleteProperty(globalThis, name);
}

module.exports = { install };
