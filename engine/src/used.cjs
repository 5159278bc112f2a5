// Lists the declarations in other packages that a project's code uses, as TypeScript's compiler resolves them.
/** @import * as TS from "typescript" */
const fs = require("node:fs");
const path = require("node:path");

/** @type {{ typescript: string, folder: string }} */
const { typescript, folder } = JSON.parse(fs.readFileSync(0, "utf8"));
/** @type {typeof TS} */
const ts = require(typescript);

/** @type {(file: string) => TS.ParsedCommandLine[]} */
function projects(file) {
  /** @type {TS.ParseConfigFileHost} */
  const host = {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic(it) {
      throw new Error(ts.flattenDiagnosticMessageText(it.messageText, " "));
    },
  };
  const own = /** @type {TS.ParsedCommandLine} */ (ts.getParsedCommandLineOfConfigFile(file, {}, host));
  const others = (own.projectReferences ?? []).map(ts.resolveProjectReferencePath);
  return [own, ...others.filter((it) => !read.has(it) && read.add(it)).flatMap(projects)];
}

const config = ["tsconfig.json", "jsconfig.json"].map((name) => path.join(folder, name)).find(fs.existsSync);
const read = new Set([config]);
const loose = { compilerOptions: { allowJs: true, module: "preserve", jsx: "preserve", target: "esnext" } };
const all = config ? projects(config) : [ts.parseJsonConfigFileContent(loose, ts.sys, folder)];
/** @typedef {{ isByName?: boolean, isLeftOut?: boolean, dropsResult?: boolean, untaken?: string[] }} Manner */
/** @type {Record<string, [number, number, string, number, Manner][]>} */
const uses = {};
for (const { fileNames, options } of all) {
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo };
  search(ts.createProgram(fileNames, options, host));
}
process.stdout.write(JSON.stringify(all.some((it) => it.fileNames.length > 0) ? uses : null));

/** @type {(name: TS.Node) => boolean} */
function dropsResult(name) {
  const callee = ts.isPropertyAccessExpression(name.parent) && name.parent.name === name ? name.parent : name;
  const call = callee.parent;
  return ts.isCallExpression(call) && call.expression === callee && isDropped(call);
}

/** @type {(call: TS.Node) => boolean} */
function isDropped(call) {
  return ts.isExpressionStatement((ts.isAwaitExpression(call.parent) ? call.parent : call).parent);
}

/** @param {TS.Program} program */
function search(program) {
  const checker = program.getTypeChecker();

  /** @type {(user: TS.Node, declared: TS.Node | undefined, manner?: Manner) => void} */
  function note(user, declared, manner = {}) {
    const file = declared?.getSourceFile();
    if (!declared || !file?.isDeclarationFile || program.isSourceFileDefaultLibrary(file)) return;
    const { line, character } = file.getLineAndCharacterOfPosition(declared.getStart());
    const from = user.getSourceFile();
    const place = declared === file ? [0, manner.isByName ? 1 : 0] : [line + 1, character + 1];
    const where = from.getLineAndCharacterOfPosition(user.getStart()).line + 1;
    const users = (uses[path.normalize(file.fileName)] ??= []);
    users.push([place[0], place[1], path.normalize(from.fileName), where, manner]);
  }

  /** @type {(user: TS.Node, symbol: TS.Symbol | undefined) => void} */
  function noteSymbol(user, symbol) {
    const meant = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const isImportedByNode =
      ts.isImportSpecifier(user.parent) &&
      !ts.isTypeOnlyImportDeclaration(user.parent) &&
      user.getSourceFile().impliedNodeFormat === ts.ModuleKind.ESNext;
    for (const it of meant?.declarations ?? []) {
      note(user, ts.getNameOfDeclaration(it), { dropsResult: dropsResult(user) });
      if (isImportedByNode && Number(meant?.flags) & ts.SymbolFlags.Value)
        note(user, it.getSourceFile(), { isByName: true });
    }
  }

  /** @type {(user: TS.Node, signature: TS.Signature | undefined, parameters: number, hasResult: boolean) => void} */
  function noteSignature(user, signature, parameters, hasResult) {
    const declared = signature?.declaration;
    if (!declared || ts.isJSDocSignature(declared)) return;
    note(user, declared, { dropsResult: !hasResult });
    for (const it of declared.parameters.slice(0, parameters)) note(user, it);
    if (hasResult) note(user, declared.type);
  }

  /** @param {TS.Expression} callback */
  function untakenBy(callback) {
    if (!ts.isArrowFunction(callback) || callback.parameters.some((it) => it.dotDotDotToken)) return [];
    const expected = checker.getContextualType(callback);
    const cases = expected?.isUnion() ? expected.types : expected ? [expected] : [];
    const signatures = cases.flatMap((it) => it.getCallSignatures());
    return signatures.flatMap((it) => it.parameters.slice(callback.parameters.length)).map((it) => it.name);
  }

  /** @param {TS.Expression} argument */
  function mayBeUndefined(argument) {
    const type = checker.getTypeAtLocation(argument);
    return ts.isSpreadElement(argument) || checker.isTypeAssignableTo(checker.getUndefinedType(), type);
  }

  /** @param {TS.Node} node */
  function visit(node) {
    const { parent } = node;
    if (ts.isStringLiteralLike(node)) {
      const symbol = checker.getSymbolAtLocation(node);
      note(node, symbol?.declarations?.[0].getSourceFile());
      if (ts.isElementAccessExpression(parent)) noteSymbol(node, symbol);
    } else if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) {
      return;
    } else if (ts.isIdentifier(node)) {
      noteSymbol(node, checker.getSymbolAtLocation(node));
      if (ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent))
        noteSymbol(node, checker.getTypeAtLocation(parent.parent).getProperty(node.text));
      if (ts.isObjectLiteralElementLike(parent) && ts.isObjectLiteralExpression(parent.parent) && parent.name === node)
        noteSymbol(node, checker.getContextualType(parent.parent)?.getNonNullableType().getProperty(node.text));
    } else if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const [signature, given] = [checker.getResolvedSignature(node), [...(node.arguments ?? [])]];
      noteSignature(node, signature, 0, !isDropped(node));
      signature?.parameters.forEach(({ valueDeclaration }, at) => {
        const argument = given[at] ?? given.find(ts.isSpreadElement);
        if (argument) note(node, valueDeclaration, { untaken: untakenBy(argument) });
        if (!argument || mayBeUndefined(argument)) note(node, valueDeclaration, { isLeftOut: true });
      });
      // A function that is handed on has its result used by whoever gets it.
      for (const argument of node.arguments ?? []) {
        const own = checker.getTypeAtLocation(argument).getCallSignatures();
        own.forEach((it) => noteSignature(argument, it, Infinity, true));
        if (own.length > 0 && !ts.isFunctionLike(argument)) noteCallback(argument, own[0].parameters.length);
      }
    } else if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) {
      noteCallback(node, node.parameters.length);
    }
    node.forEachChild(visit);
  }

  /** @type {(callback: TS.Expression, parameters: number) => void} */
  function noteCallback(callback, parameters) {
    const expected = checker.getContextualType(callback)?.getNonNullableType().getCallSignatures() ?? [];
    expected.forEach((it) => noteSignature(callback, it, parameters, false));
  }

  for (const file of program.getSourceFiles()) {
    if (!file.isDeclarationFile && !program.isSourceFileFromExternalLibrary(file)) file.forEachChild(visit);
  }
}
