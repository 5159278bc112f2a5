// Which of the calls in a package's README compile against a description of the package.
import fs from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { thriftyHost } from "./compiler.mjs";
import { ROOT } from "./corpus.mjs";

/**
 * @typedef {object} Compiled
 * @property {Set<number>} calls Where each call of the library ends.
 * @property {Set<number>} refused Where each call ends that the compiler complains of.
 */

/** The README's blocks of JavaScript as one file. Each lies in the one before, so it sees that one's variables. */
export function examplesOf(/** @type {string} */ folder, /** @type {string} */ name, /** @type {string} */ global) {
  const file = fs.readdirSync(folder).find((it) => /^readme/i.test(it));
  const text = file ? fs.readFileSync(join(folder, file), "utf8") : "";
  const blocks = [...text.matchAll(/^ *```.*\r?\n([^]*?)^ *```/gm)].flatMap((it) => withRequires(it[1]) ?? []);
  const start = `const ${global} = require(${JSON.stringify(name)});\n`;
  return `${start}${blocks.map((it) => `;(async () => {\n${it}`).join("")}${"});".repeat(blocks.length)}`;
}

/** An import may not stand in a function. `undefined` for what is not JavaScript. @param {string} code */
function withRequires(code) {
  if (ts.transpileModule(code, { fileName: "a.js", reportDiagnostics: true }).diagnostics?.length) return undefined;
  const file = ts.createSourceFile("a.js", code, ts.ScriptTarget.ESNext, true);
  const rewritten = file.statements.map((statement) => {
    if (!ts.isImportDeclaration(statement)) return statement.getFullText();
    const { name, namedBindings: list } = statement.importClause ?? {};
    const pattern = list && (ts.isNamespaceImport(list) ? list.name.text : list.getText().replaceAll(" as ", ": "));
    const from = `require(${statement.moduleSpecifier.getText()})`;
    return [name?.text, pattern].map((it) => (it ? `\nconst ${it} = ${from};` : "")).join("");
  });
  return `${rewritten.join("")}\n`;
}

/**
 * @param {string} code
 * @param {string} name What the code imports the package as.
 * @param {string} folder Where it is imported from.
 * @param {(file: string) => boolean} isOwn Whether a file has the package's declarations.
 * @param {string} [file] Declarations to take in place of the installed ones.
 * @returns {Compiled}
 */
export function compileExamples(code, name, folder, isOwn, file) {
  /** @type {ts.CompilerOptions} */
  const options = {
    allowJs: true,
    checkJs: true,
    // Examples leave out their tests for `null`.
    strict: false,
    module: ts.ModuleKind.Preserve,
    target: ts.ScriptTarget.ES2022,
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules", "@types")],
    paths: file ? { [name]: [file] } : {},
  };
  const [user, host] = [join(folder, "examples.js"), thriftyHost(options)];
  host.readFile = (it) => (it === user ? code : ts.sys.readFile(it));
  const program = ts.createProgram([user], options, host);
  const source = /** @type {ts.SourceFile} */ (program.getSourceFile(user));
  /** @type {Compiled} */
  const compiled = { calls: new Set(), refused: new Set() };
  const complaints = program.getSemanticDiagnostics(source).filter((it) => !isUnknownName(it));
  /** @type {Map<ts.Diagnostic, number | undefined>} */
  const blamed = new Map();
  const visit = (/** @type {ts.Node} */ node) => {
    const isCall = ts.isCallExpression(node) || ts.isNewExpression(node);
    const declaration = isCall && program.getTypeChecker().getResolvedSignature(node)?.declaration;
    if (declaration && isOwn(declaration.getSourceFile().fileName)) compiled.calls.add(node.end);
    // The innermost call takes the blame, but not for the body of its callback.
    const isBody = ts.isFunctionLike(node.parent ?? source) && "body" in node.parent && node.parent.body === node;
    for (const it of isCall || isBody ? complaints : []) {
      if (it.start !== undefined && it.start >= node.pos && it.start < node.end)
        blamed.set(it, isBody ? undefined : node.end);
    }
    ts.forEachChild(node, visit);
  };
  visit(source);
  for (const call of blamed.values()) if (call !== undefined) compiled.refused.add(call);
  return compiled;
}

/** An example may use a variable that it never declares. @param {ts.Diagnostic} complaint */
const isUnknownName = (complaint) => [2304, 2552, 18004].includes(complaint.code);
