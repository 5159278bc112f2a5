// Turns published `@types` packages back into a DefinitelyTyped checkout, with tests written from their declarations.
import fs from "node:fs";
import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { ROOT } from "./corpus.mjs";

/** So many exports, and members of each result, get a test. */
const [EXPORTS, MEMBERS] = [40, 6];
const LONGEST_TYPE = 100;

const OPTIONS = {
  module: "node16",
  lib: ["es2020", "dom"],
  noImplicitAny: true,
  noImplicitThis: true,
  strictNullChecks: true,
  strictFunctionTypes: true,
  types: [],
  noEmit: true,
  forceConsistentCasingInFileNames: true,
};

export const DPRINT = { indentWidth: 4, lineWidth: 120 };

/** @type {(path: string, value: unknown) => void} */
const writeJson = (path, value) => fs.writeFileSync(path, `${JSON.stringify(value, null, 4)}\n`);

/** @type {(root: string, tools: string) => void} */
export function startCheckout(root, tools) {
  fs.mkdirSync(join(root, "types"), { recursive: true });
  fs.symlinkSync(join(tools, "node_modules"), join(root, "node_modules"));
  writeJson(join(root, "package.json"), { name: "definitely-typed", private: true });
  writeJson(join(root, "notNeededPackages.json"), { packages: {} });
  writeJson(join(root, ".dprint.jsonc"), DPRINT);
  const config = { root: true, extends: ["plugin:@definitelytyped/all"] };
  fs.writeFileSync(join(root, ".eslintrc.cjs"), `module.exports = ${JSON.stringify(config)};\n`);
}

/** The links that pnpm would make: to the folder itself, and to Node's types. @param {string} folder */
export function link(folder) {
  const { name, dependencies = {} } = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
  const links = [[name, folder], ...Object.keys(dependencies).map((it) => [it, join(ROOT, "node_modules", it)])];
  for (const [path, target] of links) {
    fs.mkdirSync(dirname(join(folder, "node_modules", path)), { recursive: true });
    fs.symlinkSync(target, join(folder, "node_modules", path));
  }
}

/**
 * Gives whether the package could be added, which it cannot if it needs other types than Node's.
 * @param {string} published
 * @param {string} folder
 */
export function addFolder(published, folder) {
  const manifest = JSON.parse(fs.readFileSync(join(published, "package.json"), "utf8"));
  const { name, version, type, exports, dependencies = {}, peerDependencies = {} } = manifest;
  if (Object.keys({ ...dependencies, ...peerDependencies }).some((it) => it !== "@types/node")) return false;
  fs.cpSync(published, folder, { recursive: true, filter: (it) => !/(README\.md|LICENSE)$/.test(it) });
  writeJson(join(folder, "package.json"), {
    private: true,
    name,
    version: version.replace(/\d+$/, "9999"),
    projects: ["https://example.com"],
    type,
    exports,
    dependencies: "@types/node" in dependencies ? { "@types/node": "*" } : undefined,
    devDependencies: { [name]: "workspace:." },
    owners: [{ name: "Example", githubUsername: "example" }],
  });
  fs.writeFileSync(join(folder, ".npmignore"), "*\n!**/*.d.ts\n!**/*.d.cts\n!**/*.d.mts\n!**/*.d.*.ts\n");
  link(folder);
  const short = name.slice("@types/".length);
  const tests = join(folder, `${short}-tests.ts`);
  fs.writeFileSync(tests, testsFor(short.replace(/^(.*)__/, "@$1/"), tests, type === "module"));
  writeJson(join(folder, "tsconfig.json"), {
    compilerOptions: OPTIONS,
    files: ["index.d.ts", relative(folder, tests)],
  });
  return true;
}

/** The standard library and Node's types, which would take most of the time if each program parsed them. */
const parsed = new Map();

/** @param {string} file */
function programOf(file) {
  const { options } = ts.convertCompilerOptionsFromJson(OPTIONS, dirname(file));
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (name, ...rest) => {
    if (!name.startsWith(join(ROOT, "node_modules"))) return parse(name, ...rest);
    if (!parsed.has(name)) parsed.set(name, parse(name, ...rest));
    return parsed.get(name);
  };
  return ts.createProgram([file], options, host);
}

/** @type {(library: string, file: string, isModule: boolean) => string} */
function testsFor(library, file, isModule) {
  const head = isModule ? `import * as tested from "${library}";` : `import tested = require("${library}");`;
  /** The expressions that compile, with their types. @param {string[]} expressions */
  const typed = (expressions) => {
    fs.writeFileSync(file, [head, ...expressions.map((it) => `${it};`)].join("\n"));
    const program = programOf(file);
    const [checker, source] = [program.getTypeChecker(), /** @type {ts.SourceFile} */ (program.getSourceFile(file))];
    const wrong = program.getSemanticDiagnostics(source).map((it) => it.start ?? 0);
    const statements = source.statements.filter(ts.isExpressionStatement);
    return statements
      .filter((it) => !wrong.some((at) => it.pos <= at && at < it.end))
      .map(({ expression }) => ({ text: expression.getText(), type: checker.getTypeAtLocation(expression), checker }));
  };
  /** @type {(owner: ReturnType<typeof typed>[0], most: number) => string[]} */
  const members = ({ text, type }, most) => {
    const isOwn = (/** @type {ts.Symbol} */ it) =>
      it.declarations?.[0]?.getSourceFile().fileName.startsWith(dirname(file));
    const names = type
      .getProperties()
      .filter(isOwn)
      .map((it) => it.name);
    return names
      .filter((it) => /^[\w$]+$/.test(it))
      .slice(0, most)
      .map((it) => `${text}.${it}`);
  };
  const whole = typed(["tested"]);
  const exported = typed(["tested", ...whole.flatMap((it) => members(it, EXPORTS))]);
  const results = typed(exported.flatMap(calls));
  const all = [...exported.slice(1), ...results, ...typed(results.flatMap((it) => members(it, MEMBERS)))];
  const lines = all.map(({ text, type, checker }) => {
    const name = checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
    return name.length > LONGEST_TYPE || name.includes("import(") ? `${text};` : `// $ExpectType ${name}\n${text};`;
  });
  return `${[head, "", ...lines].join("\n").trimEnd()}\n`;
}

/** @param {{ text: string, type: ts.Type, checker: ts.TypeChecker }} callee */
function calls({ text, type, checker }) {
  const samples = [
    [checker.getStringType(), '"a"'],
    [checker.getNumberType(), "1"],
    [checker.getTrueType(), "true"],
  ];
  /** @param {ts.Symbol} parameter */
  const argument = (parameter) => {
    const wanted = checker.getTypeOfSymbol(parameter);
    const sample = samples.find(([it]) => checker.isTypeAssignableTo(/** @type {ts.Type} */ (it), wanted))?.[1];
    return sample ?? (wanted.getCallSignatures().length > 0 ? "() => {}" : checker.isArrayType(wanted) ? "[]" : "{}");
  };
  /** @type {(start: string, signatures: readonly ts.Signature[]) => string[]} */
  const call = (start, signatures) =>
    signatures.slice(0, 1).map((it) => {
      const required = it.parameters.filter(
        ({ valueDeclaration: node }) => node && ts.isParameter(node) && !checker.isOptionalParameter(node),
      );
      return `${start}(${required.map(argument).join(", ")})`;
    });
  return [...call(text, type.getCallSignatures()), ...call(`new ${text}`, type.getConstructSignatures())];
}
