// The patches of `--diff`, as the real pnpm and patch-package apply them.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { binary, folder, root, write } from "../reports/fixture.mjs";

const tools = join(root, "tests/runners/node_modules/.bin");

/** An application that depends on a packed library with one wrong type. */
function application(name) {
  const cwd = join(folder, name);
  const env = { ...process.env, TSCHECK_SUPPORT: root, PATH: tools + delimiter + process.env.PATH };
  const run = (command, ...args) => {
    const result = spawnSync(command, args, { cwd, env, encoding: "utf8" });
    assert.equal(result.status, args.includes("--diff") ? 1 : 0, result.stdout + result.stderr);
    return result.stdout;
  };
  write(`${name}/ruler/package.json`, JSON.stringify({ name: "ruler", version: "1.0.0" }));
  write(`${name}/ruler/index.js`, "exports.length = 30;\n");
  write(`${name}/ruler/index.d.ts`, "export const length: string;\n");
  const manifest = (more) =>
    write(`${name}/package.json`, JSON.stringify({ dependencies: { ruler: "file:ruler-1.0.0.tgz" }, ...more }));
  manifest();
  run("npm", "pack", "./ruler", "--ignore-scripts");
  const isFixed = () => readFileSync(join(cwd, "node_modules/ruler/index.d.ts"), "utf8").includes("number");
  return { run, manifest, isFixed };
}

test("patch-package applies a patch", () => {
  const { run, isFixed } = application("patch-package");
  run("npm", "install", "--offline", "--ignore-scripts", "--no-audit");
  write("patch-package/patches/ruler+1.0.0.patch", run(binary, "node_modules/ruler", "--diff", "--unsafe-fixes"));
  assert.ok(!isFixed());
  run("patch-package", "--error-on-fail");
  assert.ok(isFixed());
});

test("pnpm applies a relative patch", () => {
  const { run, manifest, isFixed } = application("pnpm");
  const install = () =>
    run("pnpm", "install", "--offline", "--ignore-scripts", "--no-frozen-lockfile", "--store-dir", "store");
  install();
  write("pnpm/patches/ruler.patch", run(binary, "node_modules/ruler", "--diff", "--unsafe-fixes", "--relative"));
  assert.ok(!isFixed());
  manifest({ pnpm: { patchedDependencies: { "ruler@1.0.0": "patches/ruler.patch" } } });
  install();
  assert.ok(isFixed());
});
