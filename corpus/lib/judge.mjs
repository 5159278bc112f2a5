// Judges witnesses with the TypeScript compiler and plain Node.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "./corpus.mjs";
import { plainNode } from "./plain-node.mjs";

/** @import { Witness } from "./corpus.mjs" */

const EMIT = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022 };
const STRICT = {
  ...EMIT,
  strict: true,
  skipLibCheck: true,
  typeRoots: [join(ROOT, "node_modules", "@types")],
  types: ["node"],
};

/** @type {(node: ts.Node) => boolean} */
const evadesTypes = (node) =>
  node.kind === ts.SyntaxKind.AnyKeyword ||
  ts.isNonNullExpression(node) ||
  (ts.isAssertionExpression(node) && !ts.isConstTypeReference(node.type)) ||
  Boolean(ts.forEachChild(node, evadesTypes));

/**
 * Why the compiler refuses each witness, or null. They share one program, so they must be of one library.
 * @param {string} folder
 * @param {Witness[]} witnesses
 */
export function refusals(folder, witnesses) {
  const texts = new Map(
    witnesses.map(({ extension, source }, i) => [join(folder, `witness-${i}.${extension}`), source]),
  );
  const host = ts.createCompilerHost(STRICT);
  // Two witnesses of a global script may use the same name, unless each is a module.
  host.readFile = (file) => (texts.has(file) ? `${texts.get(file)}\nexport {};` : ts.sys.readFile(file));
  const parse = host.getSourceFile;
  host.getSourceFile = (file, ...rest) => {
    if (!file.startsWith(join(ROOT, "node_modules"))) return parse(file, ...rest);
    if (!standardFiles.has(file)) standardFiles.set(file, parse(file, ...rest));
    return standardFiles.get(file);
  };
  const program = ts.createProgram([...texts.keys()], STRICT, host);
  return [...texts.keys()].map((file) => {
    const source = program.getSourceFile(file);
    if (!source) return "it is not TypeScript";
    if (evadesTypes(source) || source.text.includes("@ts-")) return "it uses any, a cast, ! or a @ts- comment";
    const [first] = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
    return first ? ts.flattenDiagnosticMessageText(first.messageText, " ") : null;
  });
}

/** The standard library and Node's types, parsed once for all programs. @type {Map<string, ts.SourceFile | undefined>} */
const standardFiles = new Map();

/**
 * Why running a witness does not end in its mismatch, or null.
 * @param {string} folder
 * @param {Witness} witness
 */
export function survival(folder, { extension, environment, source, scripts }) {
  const file = join(folder, `witness-${process.pid}.${extension.replace("ts", "js")}`);
  const scratch = fs.mkdtempSync(join(tmpdir(), "witness-"));
  try {
    fs.writeFileSync(
      file,
      ts.transpileModule(source, { fileName: `witness.${extension}`, compilerOptions: EMIT }).outputText,
    );
    const { command, env } = plainNode(folder, scratch, { browser: environment === "browser", scripts });
    const { stderr } = spawnSync(command[0], [...command.slice(1), file], {
      cwd: scratch,
      env,
      encoding: "utf8",
      timeout: 20_000,
    });
    if (/^Error: mismatch: /m.test(stderr)) return null;
    return stderr.match(/^\w*Error.*/m)?.[0] ?? "it throws nothing";
  } finally {
    for (const path of [file, scratch]) fs.rmSync(path, { recursive: true, force: true });
  }
}
