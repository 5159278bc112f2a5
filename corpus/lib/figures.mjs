// Tables of figures, for the terminal and for the marked places in the docs.
import fs from "node:fs";
import { join } from "node:path";

/** @param {number[]} numbers */
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** @param {number[]} numbers */
export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** @type {(part: number, whole: number) => string} */
export const share = (part, whole) =>
  whole === 0 ? "none" : `${part} of ${whole} (${((100 * part) / whole).toFixed(1)}%)`;

/** A Markdown table, aligned so that it also reads well as text. @param {(string | number)[][]} rows */
export function table(rows) {
  const cells = rows.map((row) => row.map((cell) => `${cell}`.replace(/\p{Cc}/gu, " ").replaceAll("|", "\\|")));
  const widths = cells[0].map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const [head, ...body] = cells.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  return [head, widths.map((width) => "-".repeat(width)), ...body].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/**
 * Puts `block` between `<!-- corpus: NAME -->` and the next `<!-- /corpus -->`.
 * @param {string} page
 * @param {string} name
 * @param {string} block
 */
export const withBlock = (page, name, block) =>
  page.replace(
    new RegExp(`(<!-- corpus: ${name} -->)[^]*?(<!-- /corpus -->)`),
    (_, open, close) => `${open}\n${block}\n${close}`,
  );

/**
 * @param {string} name
 * @param {(string | number)[][]} rows
 * @param {string | undefined} caption
 * @param {string | null} root The repository whose docs to update.
 */
export function publish(name, rows, caption, root) {
  const block = caption ? `${table(rows)}\n\n${caption}` : table(rows);
  console.log(`\n${block}`);
  if (root === null) return;
  const docs = fs.readdirSync(join(root, "docs")).filter((file) => file.endsWith(".md"));
  for (const page of docs.map((file) => join(root, "docs", file))) {
    const before = fs.readFileSync(page, "utf8");
    if (withBlock(before, name, block) !== before) fs.writeFileSync(page, withBlock(before, name, block));
  }
}
