// Installs pinned packages into the user's cache, away from this repository's own node_modules.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

/** @typedef {{ file: string, offset: number, was: string, now: string }} Edit */

export const USER_CACHE = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
const CACHE = join(USER_CACHE, "tscheck-corpus");
const NPM_CI = ["ci", "--ignore-scripts", "--legacy-peer-deps", "--no-audit", "--no-fund", "--loglevel=error"];

/**
 * @param {string} name
 * @param {string} contents Whatever decides what the folder holds.
 * @param {(folder: string) => void} fill
 */
function cached(name, contents, fill) {
  const folder = join(CACHE, `${name}-${createHash("sha256").update(contents).digest("hex").slice(0, 12)}`);
  if (!fs.existsSync(folder)) {
    console.error(`Installing ${name} into ${folder}`);
    fs.mkdirSync(CACHE, { recursive: true });
    const partial = fs.mkdtempSync(`${folder}.`);
    try {
      fill(partial);
      if (!fs.existsSync(folder)) fs.renameSync(partial, folder);
    } finally {
      fs.rmSync(partial, { recursive: true, force: true });
    }
  }
  return fs.realpathSync(folder);
}

/** @param {string} pins A folder with a package.json and its lockfile. */
export function install(pins) {
  return cached(basename(pins), fs.readFileSync(join(pins, "package-lock.json"), "utf8"), (folder) => {
    for (const file of ["package.json", "package-lock.json"]) fs.copyFileSync(join(pins, file), join(folder, file));
    execFileSync("npm", [...NPM_CI, "--prefix", folder], { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  });
}

/**
 * Published `@types` packages, laid out like DefinitelyTyped. tscheck installs their libraries itself.
 * @param {{ name: string, release?: string }[]} folders
 */
export function installCollection(folders) {
  const releases = folders.map(({ name, release }) => `@${name}@${release}`);
  return cached("collection", releases.join(), (cwd) => {
    const listing = execFileSync("npm", ["pack", "--json", "--ignore-scripts", ...releases], {
      cwd,
      maxBuffer: 1 << 28,
    });
    for (const { name, filename } of JSON.parse(String(listing))) {
      const folder = join(cwd, name.slice("@".length));
      fs.mkdirSync(folder, { recursive: true });
      execFileSync("tar", ["-xzf", filename, "-C", folder, "--strip-components=1"], { cwd });
      fs.rmSync(join(cwd, filename));
      // In DefinitelyTyped every version ends in 9999.
      const file = join(folder, "package.json");
      const manifest = JSON.parse(fs.readFileSync(file, "utf8"));
      fs.writeFileSync(file, JSON.stringify({ ...manifest, version: manifest.version.replace(/\d+$/, "9999") }));
    }
  });
}

/** The same releases in pnpm's layout, where every package is a link into a store. @param {string} pins */
export function installWithPnpm(pins) {
  const pnpm = join(install(fileURLToPath(new URL("../tools", import.meta.url))), "node_modules/pnpm/bin/pnpm.cjs");
  return cached(`${basename(pins)}-pnpm`, fs.readFileSync(join(pins, "package-lock.json"), "utf8"), (folder) => {
    for (const file of ["package.json", "package-lock.json"]) fs.copyFileSync(join(pins, file), join(folder, file));
    for (const command of [["import"], ["install", "--ignore-scripts", "--frozen-lockfile"]]) {
      const args = [pnpm, ...command, "--config.auto-install-peers=false", "--loglevel=error"];
      execFileSync(process.execPath, args, { cwd: folder, stdio: ["ignore", "inherit", "inherit"] });
    }
  });
}

/**
 * @param {string} text
 * @param {Edit[]} edits Offsets count from after any byte-order mark.
 */
export function edited(text, edits) {
  let result = text.replace(/^\uFEFF/, "");
  for (const { file, offset, was, now } of edits.toSorted((a, b) => b.offset - a.offset)) {
    if (!result.startsWith(was, offset)) throw new Error(`${file} does not have "${was}" at offset ${offset}`);
    result = result.slice(0, offset) + now + result.slice(offset + was.length);
  }
  return result;
}

/**
 * A copy of an installed folder with edits applied.
 * @param {string} original
 * @param {Edit[]} edits
 */
export function installEdited(original, edits) {
  return cached("seeded", JSON.stringify([original, edits]), (folder) => {
    fs.cpSync(original, folder, { recursive: true, verbatimSymlinks: true });
    for (const file of new Set(edits.map((edit) => edit.file))) {
      const own = edits.filter((edit) => edit.file === file);
      fs.writeFileSync(join(folder, file), edited(fs.readFileSync(join(folder, file), "utf8"), own));
    }
  });
}
