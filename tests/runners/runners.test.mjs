// `--observe` under each real test runner, with the library as CommonJS and as an ES module.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { binary, folder, root, write } from "../reports/fixture.mjs";

const modules = join(root, "tests/runners/node_modules");
// Only a key that no trial can guess opens the safe.
const OPEN = `function open(key, done) {
  if (String(key).split("").reverse().join("") !== "emases") throw new Error("locked");
  setTimeout(() => done({ coins: 7 }), 1);
}`;
const TYPES = `export interface Treasure { coins: string }
export function open(key: string, done: (treasure: Treasure) => void): void;`;
const OPENS = `new Promise((resolve) => open("ses" + "ame", (treasure) => resolve(treasure.coins)))`;

/** Each runner's command, what a test file loads from it, and its test. */
const RUNNERS = {
  "node:test": ["node --test", "{ test }", `test("opens", () => ${OPENS});`],
  tape: ["tape", "test", `test("opens", async (t) => t.equal(await ${OPENS}, 7));`],
  tap: [
    "tap run --disable-coverage --allow-empty-coverage",
    "t",
    `t.test("opens", async (t) => t.equal(await ${OPENS}, 7));`,
  ],
  mocha: ["mocha", null, `it("opens", () => ${OPENS});`],
  ava: ["ava", "test", `test("opens", async (t) => t.is(await ${OPENS}, 7));`],
  jest: ["jest", null, `test("opens", async () => expect(await ${OPENS}).toBe(7));`],
  vitest: ["vitest run --globals", null, `test("opens", async () => expect(await ${OPENS}).toBe(7));`],
};

for (const [runner, [command, binding, body]] of Object.entries(RUNNERS)) {
  for (const type of ["commonjs", "module"]) {
    test(`${runner} with a library of type ${type}`, () => {
      const name = `${runner.replace(":", "-")}-${type}`;
      // vitest's own tests are always ES modules.
      const imports = type === "module" || runner === "vitest";
      const load = (what, from) => (imports ? `import ${what} from "${from}";` : `const ${what} = require("${from}");`);
      write(`${name}/package.json`, JSON.stringify({ name, type, main: "lib.js", types: "lib.d.ts" }));
      write(`${name}/lib.js`, type === "module" ? `export ${OPEN}` : `exports.open = ${OPEN};`);
      write(`${name}/lib.d.ts`, TYPES);
      write(
        `${name}/safe.test.js`,
        [binding ? load(binding, runner) : "", load("{ open }", "./lib.js"), body].join("\n"),
      );
      const cwd = join(folder, name);
      symlinkSync(modules, join(cwd, "node_modules"));
      const start =
        runner === "jest" && imports ? "node --experimental-vm-modules node_modules/jest/bin/jest.js" : command;
      const env = { ...process.env, TSCHECK_SUPPORT: root, PATH: join(modules, ".bin") + delimiter + process.env.PATH };
      delete env.NODE_TEST_CONTEXT;
      const flags = ["--no-calls", "--no-analysis", "--format", "json", "--observe", `${start} safe.test.js`];
      const run = spawnSync(binary, flags, { cwd, env, encoding: "utf8" });
      const [target] = JSON.parse(run.stdout).targets;
      assert.equal(target.observed.exitCode, 0, run.stderr);
      const found = target.findings.map((it) => [it.severity, it.declaration.line, it.uses]);
      assert.deepEqual(found, [["error", 1, [{ file: "safe.test.js", line: 3 }]]], run.stderr);
    });
  }
}
