// The corpus's own logic: a figure is only as good as what counts it.
import assert from "node:assert/strict";
import fs from "node:fs";
import { platform, tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { difference, outline } from "./commands/check.mjs";
import { foresees } from "./commands/history.mjs";
import { causedBy } from "./lib/faults.mjs";
import { table, withBlock } from "./lib/figures.mjs";
import { edited } from "./lib/install.mjs";
import { refusals, survival } from "./lib/judge.mjs";
import { fastestCheck } from "./lib/measure.mjs";
import { editsOf, onlyAdds } from "./lib/patches.mjs";

const finding = (path, line, severity = "error") => ({
  id: path,
  path,
  severity,
  declaration: { file: "a.d.ts", line },
});

test("a seeded fault counts only for a new alarm inside its member", () => {
  const fault = { target: "a", file: "a.d.ts", line: 2, endLine: 3 };
  const before = [{ name: "a", findings: [finding("old", 2)] }];
  const findings = [finding("old", 2), finding("beside", 4), finding("remark", 2, "note"), finding("new", 3)];
  assert.deepEqual(causedBy(fault, before, [{ name: "a", findings }]), [finding("new", 3)]);
});

test("a correction is foreseen on its lines, and an added member by its name", () => {
  const at = (path, line) => ({ path, declaration: { file: "a/index.d.ts", line } });
  const [changed, added] = [{ member: "f", line: 2, endLine: 3 }, { member: "f" }];
  assert.deepEqual([foresees(at("g()", 3), changed), foresees(at("f()", 4), changed)], [true, false]);
  assert.deepEqual([foresees(at("A.f", 9), added), foresees(at("f.g", 9), added)], [true, false]);
});

test("a target that stops loading, or an error that weakens, is a difference", () => {
  const expected = outline({ status: "checked", findings: [finding("f", 1)] });
  const weaker = outline({ status: "checked", findings: [finding("f", 1, "warning")] });
  assert.deepEqual(difference(expected, weaker), ["- error f", "+ warning f"]);
  assert.deepEqual(difference([], outline({ status: "failed", findings: [] })), ["+ failed"]);
});

test("edits apply at their original offsets, and a stale one is refused", () => {
  const edits = [
    { file: "a", offset: 0, was: "a", now: "long" },
    { file: "a", offset: 2, was: "b", now: "c" },
  ];
  assert.equal(edited("\uFEFFa b", edits), "long c");
  assert.throws(() => edited("a x", edits), /at offset 2/);
});

test("figures replace only their own block", () => {
  const page = "<!-- corpus: a -->old<!-- /corpus --> <!-- corpus: b -->kept<!-- /corpus -->";
  assert.equal(
    withBlock(page, "a", "$1"),
    page.replace("old", () => "\n$1\n"),
  );
  assert.equal(table([["A"], ["x|y"]]), "| A    |\n| ---- |\n| x\\|y |");
});

test("a witness holds only if it compiles honestly and throws its mismatch", (t) => {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "judge-")));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  fs.writeFileSync(join(folder, "lib.js"), "exports.wrong = 1; exports.right = '';");
  fs.writeFileSync(join(folder, "lib.d.ts"), "export const wrong: string, right: string;");
  const [holds, survives, casts, absent] = ["lib.wrong", "lib.right", "lib.wrong as string", "lib.absent"].map(
    (value) => ({
      extension: "cts",
      environment: "node",
      source: `import lib = require("./lib.js");
      const value: string = ${value};
      if (typeof value !== "string") throw new Error("mismatch: not a string");`,
    }),
  );
  assert.deepEqual(refusals(folder, [holds, survives, casts, absent]).map(Boolean), [false, false, true, true]);
  assert.deepEqual([survival(folder, holds), survival(folder, survives)], [null, "it throws nothing"]);
});

test("a run is timed only after the setup, and only if it checks its target", { skip: platform() !== "linux" }, (t) => {
  const cwd = fs.mkdtempSync(join(tmpdir(), "measure-"));
  t.after(() => fs.rmSync(cwd, { recursive: true }));
  const checker = join(cwd, "checker");
  const script = `#!/bin/sh
    [ "$1" = setup ] && exec touch "$0.ready"
    [ -e "$0.ready" ] && printf '{"targets":[{"name":"a","status":"%s","reason":"it threw"}]}' "$1"`;
  fs.writeFileSync(checker, script, { mode: 0o755 });
  assert.equal(fastestCheck([checker, "checked"], { cwd }).result.name, "a");
  assert.throws(() => fastestCheck([checker, "failed"], { cwd }), /a was not checked: it threw/);
});

test("an edit only adds if it makes a union or something optional", () => {
  const edits = (now) => editsOf(`--- a/a.d.ts\n+++ b/a.d.ts\n@@ -1 +1 @@\n-  size: T;\r\n+  ${now};\r\n`);
  const adding = ["size: T | null", "size?: T", "size: (T) | number[]"];
  const taking = ["size: U", "sise: T", "size: Promise<T>", "readonly size: T", "size: T[]"];
  assert.deepEqual(
    [...adding, ...taking].filter((now) => edits(now).every(onlyAdds)),
    adding,
  );
});
