// Witnesses as `--witness-dir` writes them, given to three compilers and run as their comment says.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, root, tscheck, write } from "../reports/fixture.mjs";

const TYPES = "export function size(): string;";
const FILES = {
  "a.js": "exports.size = () => 1;",
  "a.d.ts": TYPES,
  "b.mjs": "export const size = () => 1;",
  "b.d.mts": TYPES,
  "dist/c.js": "exports.size = () => 1;",
  "types/c.d.ts": TYPES,
  "dist/d.mjs": "export const size = () => 1;",
  "types/d.d.ts": TYPES,
  "own/package.json": '{ "name": "own" }',
  "own/index.js": "exports.size = () => 1;",
  "own/index.d.ts": TYPES,
};
for (const [path, text] of Object.entries(FILES)) write(path, text);
tscheck(
  "a.js",
  "a.d.ts",
  "b.mjs",
  "b.d.mts",
  "dist/c.js",
  "types/c.d.ts",
  "dist/d.mjs",
  "types/d.d.ts",
  "./own",
  "--witness-dir",
  "out/deep",
);

const cwd = join(folder, "out/deep");
const witnesses = readdirSync(cwd).filter((file) => file.endsWith("ts"));
const node = (...args) => spawnSync(process.execPath, args, { cwd, encoding: "utf8" });

for (const compiler of ["typescript-5", "typescript", "typescript-7"]) {
  test(`they compile under ${compiler}, and then throw their mismatch`, () => {
    assert.equal(witnesses.length, 5);
    const tsc = node(join(root, "node_modules", compiler, "bin/tsc"), "--strict", "--module", "nodenext", ...witnesses);
    assert.equal(tsc.status, 0, tsc.stdout + tsc.stderr);
    for (const witness of witnesses) {
      const [, source, compiled] = readFileSync(join(cwd, witness), "utf8").match(/nodenext (\S+) && node (\S+)/);
      assert.equal(source, witness);
      assert.match(node(compiled).stderr, /^Error: mismatch: /m, witness);
    }
  });
}
