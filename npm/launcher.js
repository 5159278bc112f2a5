#!/usr/bin/env node
// The `tscheck` command of the npm package: runs the binary for this platform, with the support packages beside it.
"use strict";

const { spawn } = require("node:child_process");

const platform = `${process.platform}-${process.arch}`;

function findBinary() {
  /** @type {{ name: string, optionalDependencies: Record<string, string> }} */
  const { name, optionalDependencies } = require(`${__dirname}/package.json`);
  const holder = `${name}-${platform}`;
  try {
    return require.resolve(`${holder}/tscheck${process.platform === "win32" ? ".exe" : ""}`);
  } catch {
    const remedy =
      holder in optionalDependencies
        ? `Install ${name} again without --omit=optional, so that ${holder} comes with it`
        : "Build one from source with `cargo install`";
    return fail(`there is no tscheck binary for ${platform} here. ${remedy}`);
  }
}

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

const env = { ...process.env, TSCHECK_SUPPORT: process.env.TSCHECK_SUPPORT || __dirname };
const child = spawn(findBinary(), process.argv.slice(2), { stdio: "inherit", env });
child.on("error", (error) => fail(`cannot run the tscheck binary: ${error.message}`));

// The binary cleans up and reports what it has when it is told to stop, so this process waits for it.
/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
for (const signal of SIGNALS) {
  // A terminal sends Ctrl-C to the binary as well, and a second one would end it at once.
  process.on(signal, () => (signal === "SIGINT" && process.stderr.isTTY) || child.kill(signal));
}
child.on("exit", (status, signal) => {
  if (signal === null) process.exit(status);
  process.removeAllListeners(signal).kill(process.pid, signal);
});
