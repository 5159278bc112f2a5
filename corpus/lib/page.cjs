// Preloaded into plain Node: sets up the browser globals and global scripts that CORPUS_PAGE names.
"use strict";

const { readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { runInThisContext } = require("node:vm");
const browser = require("../../snapshot/agent/browser.js");

/** @type {{ jsdom: string | null, scripts: string[] }} */
const { jsdom, scripts } = JSON.parse(process.env.CORPUS_PAGE ?? "");
if (jsdom !== null) browser.install(createRequire(`${jsdom}/index.js`), scripts.length > 0);
for (const filename of scripts) {
  try {
    runInThisContext(readFileSync(filename, "utf8"), { filename });
  } catch (error) {
    // A script that ends by assigning `module.exports` has set its globals by then.
    if (`${error}` !== "ReferenceError: module is not defined") throw error;
  }
}
