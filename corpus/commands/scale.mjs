// How time and memory grow when a generated library grows tenfold in one direction.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { install } from "../lib/install.mjs";
import { PLAIN, fastestCheck, peakMemory } from "../lib/measure.mjs";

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
  "overloads with object parameters": [
    100,
    (size) => [
      "exports.pick = (options) => Object.keys(options).length;",
      lines(size, (i) => `export function pick(options: { key${i}: string; size?: number }): number;`),
    ],
  ],
  "overloads with literal parameters": [
    200,
    (size) => [
      "exports.on = (name, listener) => { listener(name); return name.length; };",
      lines(size, (i) => `export function on(name: "event${i}", listener: (name: string) => void): number;`),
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

/** Classes that keep a table and listeners, of which one in a hundred is declared. @param {number} size */
const stateful = (size) => [
  lines(
    size,
    (i) => `class Store${i} {
      constructor() { this.sizes = new Map(); this.listeners = []; }
      put(key) { this.sizes.set(key, key.length); this.listeners.forEach((listener) => listener(key)); }
    }
    const store${i} = new Store${i}();
    exports.put${i} = (key) => { store${i}.put(key); };
    exports.get${i} = (key) => store${i}.sizes.get(key);`,
  ),
  lines(
    size / 100,
    (i) => `export function put${i}(key: string): void;\nexport function get${i}(key: string): number | undefined;`,
  ),
];

/**
 * The milliseconds that the classes add to the analysis.
 * @param {string[]} command
 * @param {string} cwd
 */
function unifying(command, cwd) {
  const [on, off] = ["", "classes"].map((TSCHECK_REFINEMENTS_OFF) => {
    const { result } = fastestCheck([...command, "--no-calls", "--timings"], {
      cwd,
      env: { ...PLAIN, TSCHECK_REFINEMENTS_OFF },
    });
    return result.timings?.find(({ phase }) => phase === "analysis")?.milliseconds ?? NaN;
  });
  return Math.round(on - off);
}

/** @param {import("../lib/corpus.mjs").Corpus} corpus */
export async function scale(corpus) {
  const cwd = fs.mkdtempSync(join(tmpdir(), "scale-"));
  const command = [corpus.bin, "lib.js", "lib.d.ts", "--format", "json"];
  const [rows, passes] = [/** @type {string[][]} */ ([]), /** @type {(string | number)[][]} */ ([])];
  try {
    for (const [shape, [usual, generate]] of Object.entries(SHAPES)) {
      const [times, memories] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
      for (const size of [usual, usual * 10]) {
        generate(size).forEach((text, i) => fs.writeFileSync(join(cwd, command[i + 1]), text));
        const { result, milliseconds } = fastestCheck(command, { cwd });
        if (result.findings.length > 0) corpus.fail(`${size} ${shape}: ${result.findings[0].message}`);
        times.push(Math.round(milliseconds));
        memories.push(await peakMemory(command, { cwd }));
      }
      const growth = (/** @type {number[]} */ [small, large]) => `${small} → ${large} (×${(large / small).toFixed(1)})`;
      rows.push([`${usual} → ${usual * 10} ${shape}`, growth(times), growth(memories)]);
    }
    for (const set of corpus.named("current")) {
      passes.push(["three.js", unifying([corpus.bin, "three", "--entry", ".", "--format", "json"], install(set.pins))]);
    }
    for (const size of [1000, 10000]) {
      stateful(size).forEach((text, i) => fs.writeFileSync(join(cwd, command[i + 1]), text));
      passes.push([`${size} generated classes with state`, unifying(command, cwd)]);
    }
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
  corpus.figures("scale", [["Library", "Time (ms)", "Peak memory (MB)"], ...rows]);
  corpus.figures("unification", [["Library", "Time of the pass (ms)"], ...passes]);
}
