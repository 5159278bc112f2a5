// tscheck's reading of declarations against the TypeScript compiler's.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { Comparison, declarationOf } from "../../corpus/lib/compiler.mjs";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function compare(file) {
  const json = execFileSync(here("../../target/debug/tscheck"), ["core", file], { maxBuffer: 1 << 30 });
  return new Comparison(file, JSON.parse(json));
}

test("computed types come to what the compiler makes of them", () => {
  const { differences, agreedTypes } = compare(here("evaluation.d.ts"));
  assert.deepEqual(differences, []);
  assert.ok(agreedTypes > 150, `only ${agreedTypes} types were compared`);
});

test("assignability is never contradicted by the compiler, and is nearly always decided", (t) => {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "relations-")));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  const text = fs.readFileSync(here("relations.d.ts"), "utf8");
  const pool = [...text.split("type Pool")[1].matchAll(/^ {2}(.*),\r?$/gm)].map((match) => match[1]);
  const question = (a, i, b, j) => `${JSON.stringify(`is ${a} a ${b}`)}: [Pool[${i}]] extends [Pool[${j}]] ? 1 : 0;`;
  const questions = pool.flatMap((a, i) => pool.map((b, j) => question(a, i, b, j)));
  fs.writeFileSync(join(folder, "all.d.ts"), `${text}\nexport {};\nexport const is: {\n${questions.join("\n")}\n};`);

  const { differences, unknown, agreedNames } = compare(join(folder, "all.d.ts"));
  assert.deepEqual(
    differences.filter((line) => !line.endsWith("unknown (undecided conditional)")),
    [],
  );
  assert.ok(unknown < questions.length / 1000, `undecided:\n${differences.join("\n")}`);
  assert.ok(agreedNames >= questions.length);
});

// These are pinned in the repository's package.json.
for (const name of ["ajv", "eslint", "markdown-it", "playwright-core", "prettier", "typescript"]) {
  test(`the exports and member names of ${name} are the compiler's`, () => {
    const { names, agreedNames, members, unknown, differences } = compare(declarationOf(name, here("../..")));
    assert.ok(names > 20 && agreedNames >= 0.99 * names, differences.join("\n"));
    assert.ok(unknown < 0.02 * members, differences.join("\n"));
  });
}
