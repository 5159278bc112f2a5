// Formats TypeScript with dprint. The request comes on standard input, and the texts go to standard output.
const fs = require("node:fs");
const { createRequire } = require("node:module");

/** @type {{ support: string, settings: { typescript?: {} }, files: [string, string][] }} */
const { support, settings, files } = JSON.parse(fs.readFileSync(0, "utf8"));
const load = createRequire(support);
const formatter = load("@dprint/formatter").createFromBuffer(fs.readFileSync(load("@dprint/typescript").getPath()));
const { typescript = {}, ...general } = settings;
formatter.setConfig(general, typescript);

const texts = files.map(([filePath, fileText]) => {
  try {
    return formatter.formatText({ filePath, fileText });
  } catch {
    // Syntax that dprint does not know: such a file did not pass it before either.
    return null;
  }
});
process.stdout.write(JSON.stringify(texts));
