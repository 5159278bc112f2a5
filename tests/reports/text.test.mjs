// Text from a library stays text in logs and in Markdown, and Markdown stays within GitHub's limit.
import assert from "node:assert/strict";
import { test } from "node:test";
import MarkdownIt from "markdown-it";
import { HOSTILE, check, draw, hostile, many, tscheck, write } from "./fixture.mjs";

const report = check();

function assertInert(text, format) {
  assert.doesNotMatch(text, /(?!\n)[\p{Cc}\p{Bidi_Control}]/u, format);
  assert.doesNotMatch(text, /^\s*::error::forged|##\[/m, format);
}

test("no format lets a terminal escape or a workflow command through", () => {
  for (const format of ["pretty", "concise", "json", "sarif", "github", "markdown", "html"]) {
    assertInert(draw(hostile(report), format), format);
  }
});

test("nor does a real library, by its values, its source or what it throws", () => {
  write("value.js", `/* \x1b[2J */ exports.f = () => ${JSON.stringify(HOSTILE)};`);
  write("value.d.ts", "export function f(): number; // \x1b[2J ##[error]");
  write("thrower.js", `throw new Error(${JSON.stringify(HOSTILE)});`);
  write("thrower.d.ts", "export const one: number;");
  const text = tscheck("value", "thrower");
  assert.match(text, /\\u001b\[2J[^]*\\u001b\[31m/);
  assertInert(text, "pretty");
});

test("JSON keeps every value exactly", () => {
  const [, target] = JSON.parse(draw(hostile(report), "json")).targets;
  assert.equal(target.findings[0].message, HOSTILE);
});

test("an annotation is one line, whatever its file and message hold", () => {
  const commands = draw(hostile(report), "github").trimEnd().split("\n").slice(0, -1);
  assert.ok(commands.length > 3);
  for (const line of commands) {
    assert.match(line, /^::(error|warning|notice) (file=[^:,]+,line=\d+,col=\d+,)?title=[^:,]+::/);
  }
});

test("Markdown makes no element of hostile text that it does not make of plain text", () => {
  const elements = (markdown) => {
    const html = new MarkdownIt({ html: true, linkify: true }).render(markdown);
    return [...new Set(html.match(/<\w+/g))].sort();
  };
  assert.deepEqual(elements(draw(hostile(report), "markdown")), elements(draw(report, "markdown")));
});

test("Markdown of a thousand packages fits a comment and says what it left out", () => {
  const markdown = draw(many(report, 1000), "markdown");
  assert.ok(Buffer.byteLength(markdown) <= 65_536);
  assert.match(markdown, /2000 errors/);
  assert.match(markdown, /\d+ more items did not fit here/);
});
