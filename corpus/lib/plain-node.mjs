// Commands that run a library in plain Node, where tscheck's own containment would spoil the comparison.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./corpus.mjs";

const PERMISSION = process.allowedNodeEnvironmentFlags.has("--permission")
  ? "--permission"
  : "--experimental-permission";

/** A prefix for commands that takes the network away, where the system allows it. */
export const OFFLINE = spawnSync("unshare", ["-rn", "true"]).status === 0 ? ["unshare", "-rn"] : [];

/**
 * Node with no child processes, none of the caller's variables, and only one folder to write in.
 * @param {string} folder The installed packages.
 * @param {string} scratch
 * @param {{ browser?: boolean, scripts?: string[] }} page What must be loaded first.
 */
export function plainNode(folder, scratch, { browser = false, scripts = [] }) {
  const readable = [folder, ROOT, scratch].map((path) => `--allow-fs-read=${join(path, "*")}`);
  const preload = browser || scripts.length > 0 ? ["--require", join(ROOT, "corpus", "lib", "page.cjs")] : [];
  const page = JSON.stringify({ jsdom: browser ? ROOT : null, scripts: scripts.map((script) => join(folder, script)) });
  return {
    command: [
      ...OFFLINE,
      process.execPath,
      "--no-warnings",
      PERMISSION,
      ...readable,
      `--allow-fs-write=${join(scratch, "*")}`,
      ...preload,
    ],
    env: { PATH: process.env.PATH, HOME: scratch, TMPDIR: scratch, CORPUS_PAGE: page },
  };
}
