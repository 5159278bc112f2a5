// Time, processor time and memory of commands. The last two need Linux.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import { availableParallelism, cpus } from "node:os";

/** @typedef {{ cwd: string, env?: NodeJS.ProcessEnv }} Where */

const { PATH, HOME, XDG_CACHE_HOME, TSCHECK_CACHE, TSCHECK_SUPPORT } = process.env;
/** Variables such as NODE_EXTRA_CA_CERTS slow Node's start. */
export const PLAIN = { PATH, HOME, XDG_CACHE_HOME, TSCHECK_CACHE, TSCHECK_SUPPORT };

export const MACHINE = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, Node ${process.versions.node}`;

/** Milliseconds of processor time that this process's finished descendants have used. */
function descendantsTime() {
  const fields = fs.readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ");
  return (Number(fields[13]) + Number(fields[14])) * 10;
}

/**
 * The fastest of several runs.
 * @param {string[]} command
 * @param {Where} where
 */
export function fastest([program, ...args], where, runs = 3) {
  const all = Array.from({ length: runs }, () => {
    const [start, used] = [performance.now(), descendantsTime()];
    const { stdout, stderr, status, error } = spawnSync(program, args, {
      env: PLAIN,
      ...where,
      encoding: "utf8",
      maxBuffer: 1 << 30,
    });
    // A checker that finds something fails too, but with a report.
    if (status !== 0 && !stdout) throw new Error(`${[program, ...args].join(" ")} failed: ${error ?? stderr}`);
    return { stdout, milliseconds: performance.now() - start, processor: descendantsTime() - used };
  });
  return all.reduce((best, run) => (run.milliseconds < best.milliseconds ? run : best));
}

/**
 * The fastest of several runs of tscheck on one target, with its result. The command must ask for JSON.
 * @param {string[]} command
 * @param {Where} where
 */
export function fastestCheck(command, where) {
  // An install may need the proxy and certificate variables that timed runs go without.
  execFileSync(command[0], ["setup"], { stdio: "pipe" });
  const run = fastest(command, where);
  /** @type {import("./corpus.mjs").Result} */
  const result = JSON.parse(run.stdout).targets[0];
  if (result.status !== "checked") throw new Error(`${result.name} was not checked: ${result.reason}`);
  return { ...run, result };
}

/** @param {string} path */
function readProc(path) {
  try {
    return fs.readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return ""; // the process has just ended
  }
}

/** Kilobytes that a process and its descendants hold, with shared pages counted once. @type {(pid: string) => number} */
function treeMemory(pid) {
  let total = Number(readProc(`${pid}/smaps_rollup`).match(/^Pss:\s+(\d+)/m)?.[1] ?? 0);
  try {
    for (const thread of fs.readdirSync(`/proc/${pid}/task`)) {
      for (const child of readProc(`${pid}/task/${thread}/children`).match(/\d+/g) ?? []) {
        // Until a child has become its own program, the memory that it shows is its parent's.
        if (readProc(`${child}/cmdline`) !== readProc(`${pid}/cmdline`)) total += treeMemory(child);
      }
    }
  } catch {
    // It has just ended.
  }
  return total;
}

/**
 * The most megabytes that a command and its descendants hold at once, sampled every 10 ms.
 * @param {string[]} command
 * @param {Where} where
 * @returns {Promise<number>}
 */
export function peakMemory([program, ...args], where) {
  const child = spawn(program, args, { env: PLAIN, ...where, stdio: "ignore" });
  let peak = 0;
  const sampler = setInterval(() => (peak = Math.max(peak, treeMemory(`${child.pid}`))), 10);
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", () => {
      clearInterval(sampler);
      resolve(Math.round((peak * 1024) / 1e6));
    });
  });
}
