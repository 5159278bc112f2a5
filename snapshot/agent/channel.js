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

/** The request being answered; 0 is the load. */
let serial = 0;

/** @returns {any} */
function readLine() {
  let line = "";
  do {
    const size = readSync(requests, chunk, 0, chunk.length, null);
    if (size === 0) quit(0);
    // Requests are ASCII, so a chunk never ends inside a character.
    line += toString.call(chunk, "latin1", 0, size);
  } while (!line.endsWith("\n"));
  return JSON.parse(line);
}

/** @returns {[operation: string, ...operands: any[]]} */
function receive() {
  const line = readLine();
  serial = line[0];
  return line[1];
}

/** @param {string} text */
const writeLine = (text) => void writeSync(replies, `\n${launch.token} ${serial} ${text}\n`);

/** @param {unknown} reply */
const send = (reply) => writeLine(JSON.stringify(reply));

/** Asks where a script's loops are, which is the only question that goes this way. @param {string} text */
function ask(text) {
  writeLine(`?${JSON.stringify(text)}`);
  return readLine();
}

module.exports = { receive, send, ask };
