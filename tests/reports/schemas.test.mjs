// The JSON formats against their schemas.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import Ajv04 from "ajv-draft-04";
import addFormats from "ajv-formats";
import { check, draw, folder, hostile, root, tscheck, write } from "./fixture.mjs";

const require = createRequire(import.meta.url);
const report = check();

/** Our schemas leave room for later fields. Closing them here shows any field that they fail to describe. */
function closed(name) {
  const close = (_, value) => (value?.type === "object" ? { additionalProperties: false, ...value } : value);
  return JSON.parse(readFileSync(join(root, `schema/${name}.json`), "utf8"), close);
}

function assertValid(schema, value, ajv = new Ajv({ allowUnionTypes: true })) {
  assert.ok(ajv.validate(schema, value), ajv.errorsText());
}

test("the JSON report fits its schema, with every optional part", () => {
  write("old.json", JSON.stringify({ version: 1, targets: { faulty: { "missing-member:gone": {} } } }));
  const full = check("--timings", "--shard", "1/1", "--baseline", "old.json", "--diff", "--unsafe-fixes");
  assert.deepEqual(full.targets[1].stale, ["missing-member:gone"]);
  assertValid(closed("report"), full);
  assert.throws(() => assertValid(closed("report"), { ...full, targets: [{ name: "a" }] }));
});

test("a written baseline fits its schema", () => {
  check("--baseline", "new.json", "--update-baseline");
  const baseline = JSON.parse(readFileSync(join(folder, "new.json"), "utf8"));
  assert.equal(Object.keys(baseline.targets.faulty).length, 2);
  assertValid(closed("baseline"), baseline);
});

test("the schema of the configuration has the keys and the rules that tscheck has", () => {
  const schema = closed("config");
  const rules = tscheck("explain").match(/^\S+/gm);
  assert.deepEqual(schema.definitions.rules.propertyNames.enum, rules);
  write("wrong.json", '{ "unknown": 1 }');
  const keys = Object.keys(schema.properties).map((key) => `\`${key}\``);
  const namesAll = ({ message }) =>
    message
      .match(/`[^`]+`/g)
      .slice(1)
      .sort()
      .join() === keys.sort().join();
  assert.throws(() => tscheck("--config", "wrong.json"), namesAll);
});

test("SARIF fits the published schema of 2.1.0", () => {
  const schema = require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
  for (const each of [report, hostile(report), { version: 1, targets: [] }]) {
    const ajv = addFormats(new Ajv04({ strict: false, unicodeRegExp: false }));
    assertValid(schema, JSON.parse(draw(each, "sarif")), ajv);
  }
});

test("SARIF keeps to GitHub's limit, the errors first, and leaves GitHub its own fingerprint", () => {
  const many = structuredClone(report);
  const target = many.targets.find((it) => it.findings.length > 0);
  const copies = (count, severity) =>
    Array.from({ length: count }, (_, at) => ({ ...target.findings[0], id: `${severity}:${at}`, severity }));
  target.findings = [...copies(5000, "warning"), ...copies(3, "error")];
  const [run] = JSON.parse(draw(many, "sarif")).runs;
  assert.deepEqual([run.results.length, run.results.filter((it) => it.level === "error").length], [5000, 3]);
  assert.match(JSON.stringify(run.invocations), /3 findings, the least severe, are left out/);
  assert.deepEqual(Object.keys(run.results[0].partialFingerprints), ["tscheckId/v1"]);
});

test("SARIF points at the declaration, and its fingerprints survive a move", () => {
  const [run] = JSON.parse(draw(report, "sarif")).runs;
  assert.deepEqual(run.results[0].locations[0].physicalLocation, {
    artifactLocation: { uri: "faulty%20%231/index.d.ts" },
    region: { startLine: 1, startColumn: 25 },
  });
  assert.equal(run.invocations[0].executionSuccessful, false);
  const moved = structuredClone(report);
  for (const finding of moved.targets[1].findings) finding.declaration.line += 7;
  const prints = ({ results }) => results.map((result) => result.partialFingerprints["tscheckId/v1"]);
  assert.deepEqual(prints(JSON.parse(draw(moved, "sarif")).runs[0]), prints(run));
  assert.equal(new Set(prints(run)).size, run.results.length);
});
