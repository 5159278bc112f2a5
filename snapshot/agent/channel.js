// Blocking reads of requests and writes of replies, one line of JSON each.
"use strict";

const { Buffer } = require("node:buffer");
const { readSync, writeSync } = require("node:fs");
const process = require("node:process");
const { launch } = require("./boot.js");

const [requests, replies] = launch.channel;
const { kill, pid } = process;
const quit = Reflect.get(process, "reallyExit") ?? (() => kill(pid, "SIGKILL"));
const { toString } = Buffer.prototype;
const chunk = Buffer.allocUnsafeSlow(1 << 16);

/** @returns {[serial: number, request: [operation: string, ...operands: unknown[]]]} */
function receive() {
  let line = "";
  do {
    const size = readSync(requests, chunk, 0, chunk.length, null);
    if (size === 0) quit(0);
    // Requests are ASCII, so a chunk never ends inside a character.
    line += toString.call(chunk, "latin1", 0, size);
  } while (!line.endsWith("\n"));
  return JSON.parse(line);
}

/**
 * @param {number} serial The request that this answers; 0 is the load.
 * @param {unknown} reply
 */
function send(serial, reply) {
  writeSync(replies, `\n${launch.token} ${serial} ${JSON.stringify(reply)}\n`);
}

module.exports = { receive, send };
