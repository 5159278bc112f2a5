// Runs the binary on small packages, and redraws reports in other formats.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const binary = join(root, "target/debug/tscheck");
export const folder = mkdtempSync(join(tmpdir(), "tscheck-reports-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** Markup, workflow commands and terminal escapes of every kind that a report could let through. */
export const HOSTILE =
  "</script><img src=x onerror=alert(1)> ``` `a` [link](http://example.com) www.example.com a@example.com @user #1 " +
  "**b** | {0} \x1b[31m\u202e\n::error::forged\n##[error]forged\n# heading\n```\n</details><h1>";

export function write(path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

export function tscheck(...args) {
  const env = { ...process.env, TSCHECK_SUPPORT: root, GITHUB_WORKSPACE: folder };
  const options = { cwd: folder, env, encoding: "utf8", maxBuffer: 1 << 28 };
  const { stdout, stderr, error } = spawnSync(binary, args, options);
  if (!stdout) throw error ?? new Error(stderr);
  return stdout;
}

export function draw(report, format) {
  write("report.json", JSON.stringify(report));
  return tscheck("merge", "--partial", "report.json", "--format", format);
}

/** Checks a clean package, one with errors, a note and a silenced finding, and one that does not load. */
export function check(...flags) {
  const packages = {
    clean: ["exports.one = 1;", "export const one: number;"],
    "faulty #1": [
      "exports.size = () => 'big';\nexports.extra = 1;",
      "export function size(): number;\nexport const absent: 1;\n// tscheck-ignore missing-member: later\nexport const soon: 1;",
    ],
    broken: ["throw new Error('no');", "export const one: number;"],
  };
  for (const [name, [code, types]] of Object.entries(packages)) {
    write(`${name}/package.json`, JSON.stringify({ name: name.split(" ")[0], version: "1.0.0" }));
    write(`${name}/index.js`, code);
    write(`${name}/index.d.ts`, types);
  }
  return JSON.parse(tscheck(...Object.keys(packages), "--missing", "--format", "json", ...flags));
}

/** The same report with hostile text in every field that a library or a declaration can fill. */
export function hostile(report) {
  const fixed = ["status", "severity", "evidence", "by", "extension", "environment", "applicability", "obstacle"];
  // Findings with one cause would be shown as one.
  const text = (key, value) => (key === "cause" ? HOSTILE + value : HOSTILE);
  const replace = (key, value) => (typeof value === "string" && !fixed.includes(key) ? text(key, value) : value);
  return JSON.parse(JSON.stringify(report), replace);
}

/** A report of many targets, each with the findings of the faulty package. */
export function many(report, count) {
  const faulty = report.targets.find((target) => target.name === "faulty");
  return { version: 1, targets: Array.from({ length: count }, (_, at) => ({ ...faulty, name: `package-${at}` })) };
}
