// Witnesses of each kind of pair, given to the compiler and to plain Node.
import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { refusals, survival } from "../../corpus/lib/judge.mjs";
import { folder, root, tscheck, write } from "../reports/fixture.mjs";

const CODE = "class Unit {}; const origin = null; const first = () => undefined;";
const types = (orNothing) =>
  [
    "declare class Unit { name?: string }",
    `declare const origin: Unit${orNothing};`,
    `declare function first<T = Unit>(): T${orNothing};`,
  ].join("\n");
const exported = (text) => text.replaceAll("declare", "export");
const COMMONJS = `${CODE} module.exports = { Unit, origin, first };`;
const MODULE = `${CODE} export { Unit, origin, first };`;

const PAIRS = [
  ["CommonJS beside its types", "a.js", COMMONJS, "a.d.ts", exported],
  ["a module beside its types", "b.mjs", MODULE, "b.d.mts", exported],
  ["CommonJS apart from its types", "dist/c.js", COMMONJS, "types/c.d.ts", exported],
  ["a module apart from its types", "dist/d.mjs", MODULE, "types/d.d.ts", exported],
  ["a global script", "e.js", CODE.replaceAll("origin", "centre"), "e.d.ts", (it) => it.replaceAll("origin", "centre")],
];

for (const [kind, codeFile, code, typesFile, asDeclared] of PAIRS) {
  test(`the witnesses of ${kind} hold, and stop compiling once the types are corrected`, () => {
    write(codeFile, code);
    write(typesFile, asDeclared(types("")));
    const { findings } = JSON.parse(tscheck(codeFile, typesFile, "--format", "json")).targets[0];
    const witnesses = findings.map(({ witness }) => witness);
    assert.deepEqual(refusals(folder, witnesses), [null, null]);
    for (const witness of witnesses) assert.equal(survival(folder, witness), null);

    write(typesFile, asDeclared(types(" | null | undefined")));
    for (const refusal of refusals(folder, witnesses)) assert.match(refusal, /not assignable/);
  });
}

test("the witness of a missing module compiles when its types assign a function", () => {
  write("node_modules/deep/package.json", '{ "name": "deep" }');
  write("node_modules/deep/index.js", "exports.real = 1;");
  write("node_modules/deep/index.d.ts", "export const real: number;");
  write("node_modules/deep/gone.d.ts", "declare function gone(): void;\nexport = gone;");
  const [{ rule, witness }] = JSON.parse(tscheck("deep", "--format", "json")).targets[0].findings;
  assert.equal(rule, "missing-module");
  assert.deepEqual(refusals(folder, [witness]), [null]);
  assert.equal(survival(folder, witness), null);
});

test("witnesses hold that wait for a promise, a callback, an iterator or a request", () => {
  const code = `const made = () => ({ size: () => JSON.parse("1") });
exports.promised = async () => made();
exports.given = (take) => void setTimeout(take, 5, made());
exports.items = async function* () { yield JSON.parse("1"); };
exports.serve = (see) => require("node:http").createServer((request) => see(JSON.parse("1")));`;
  const declared = `/// <reference types="node" />
export function promised(): Promise<{ size(): string }>;
export function given(take: (it: { size(): string; extra?: any }) => void): void;
export function items(): AsyncIterable<string>;
export function serve(see: (path: string) => void): import("node:http").Server;`;
  write("later.js", code);
  write("later.d.ts", declared);
  mkdirSync(join(folder, "node_modules/@types"), { recursive: true });
  symlinkSync(join(root, "node_modules/@types/node"), join(folder, "node_modules/@types/node"));
  const { findings } = JSON.parse(tscheck("later.js", "later.d.ts", "--format", "json")).targets[0];
  const witnesses = findings.map(({ witness }) => witness);
  assert.deepEqual(refusals(folder, witnesses), [null, null, null, null]);
  for (const witness of witnesses) assert.equal(survival(folder, witness), null);
});
