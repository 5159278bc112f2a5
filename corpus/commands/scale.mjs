// How time and memory grow when a generated library grows tenfold in one direction.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fastest, peakMemory } from "../lib/measure.mjs";

/** @type {(count: number, line: (i: number) => string) => string} */
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");

/** Each gives a correct library and its declarations. @type {Record<string, [usual: number, (size: number) => string[]]>} */
const SHAPES = {
  members: [
    2000,
    (size) => [lines(size, (i) => `exports.value${i} = ${i};`), lines(size, (i) => `export const value${i}: number;`)],
  ],
  functions: [
    500,
    (size) => [
      lines(size, (i) => `function wrap${i}(n) { return { n }; }\nexports.make${i} = (n) => wrap${i}(n + ${i});`),
      lines(size, (i) => `export function make${i}(n: number): { n: number };`),
    ],
  ],
  classes: [
    100,
    (size) => [
      lines(size, (i) => `exports.Box${i} = class { constructor(n) { this.n = n; } get() { return this.n; } };`),
      lines(size, (i) => `export class Box${i} { constructor(n: number); n: number; get(): number }`),
    ],
  ],
  "heap objects": [
    8000,
    (size) => [
      `const tree = (size) => ({ size, children: size > 1 ? [tree(size >> 1), tree(size >> 1)] : [] });
       exports.root = tree(${size / 4});`,
      "export interface Tree { size: number; children: Tree[] }\nexport const root: Tree;",
    ],
  ],
};

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export async function scale(corpus) {
  const cwd = fs.mkdtempSync(join(tmpdir(), "scale-"));
  const command = [corpus.bin, "lib.js", "lib.d.ts", "--format", "json"];
  const rows = [];
  try {
    for (const [shape, [usual, generate]] of Object.entries(SHAPES)) {
      const [times, memories] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
      for (const size of [usual, usual * 10]) {
        generate(size).forEach((text, i) => fs.writeFileSync(join(cwd, command[i + 1]), text));
        const { stdout, milliseconds } = fastest(command, { cwd });
        const [{ status, reason, findings }] = JSON.parse(stdout).targets;
        if (status !== "checked" || findings.length > 0)
          corpus.fail(`${size} ${shape}: ${reason ?? findings[0].message}`);
        times.push(Math.round(milliseconds));
        memories.push(await peakMemory(command, { cwd }));
      }
      const growth = (/** @type {number[]} */ [small, large]) => `${small} → ${large} (×${(large / small).toFixed(1)})`;
      rows.push([`${usual} → ${usual * 10} ${shape}`, growth(times), growth(memories)]);
    }
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
  corpus.figures("scale", [["Library", "Time (ms)", "Peak memory (MB)"], ...rows]);
}
