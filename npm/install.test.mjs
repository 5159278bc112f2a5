// Installs the packed tarballs as a user would, outside the checkout, offline and with empty caches.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const BINARY = process.env.TSCHECK_BINARY ?? join(ROOT, "target", "debug", "tscheck");
const PLATFORM = `${process.platform}-${process.arch}`;

test("the packed tarballs", async (t) => {
  const project = fs.mkdtempSync(join(tmpdir(), "project-"));
  t.after(() => fs.rmSync(project, { recursive: true }));
  const pack = (...what) =>
    execFileSync(process.execPath, [join(ROOT, "npm", "pack.mjs"), project, ...what], { encoding: "utf8" }).trim();
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|TSCHECK_)/i.test(name))),
    npm_config_cache: join(project, "npm-cache"),
    npm_config_offline: "true",
    // npm 11.13 locks an unavailable optional package without a version, and fails on that at the next install.
    npm_config_package_lock: "false",
    TSCHECK_CACHE: join(project, "tscheck-cache"),
  };
  const run = (command) => spawnSync(command, { shell: true, cwd: project, env, encoding: "utf8" });
  fs.writeFileSync(join(project, "package.json"), "{}");
  fs.cpSync(join(ROOT, "examples", "stack"), project, { recursive: true });
  const install = (tarball) => assert.equal(run(`npm install --ignore-scripts "${tarball}"`).status, 0);

  await t.test("say what is missing when the binary was left out", () => {
    install(pack("launcher"));
    const { status, stderr } = run("npx tscheck --version");
    assert.equal(status, 2);
    assert.match(stderr, new RegExp(`cli-${PLATFORM}`));
  });

  await t.test("find the example's faults", () => {
    install(pack(PLATFORM, BINARY));
    const { status, stdout, stderr } = run("npx tscheck stack.js stack.d.ts --format json");
    assert.equal(status, 1, stderr);
    assert.ok(JSON.parse(stdout).targets[0].findings.some(({ severity }) => severity === "error"));
  });

  await t.test("bring their own browser, and install nothing more", () => {
    assert.equal(run("npx tscheck stack.js stack.d.ts --env browser --no-calls --format json").status, 1);
    assert.ok(!fs.readdirSync(env.TSCHECK_CACHE).some((name) => name.startsWith("support")));
  });
});
