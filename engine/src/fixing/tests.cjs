// What the compiler knows of a place in a test file. tscheck decides what to do with it.
/** @import * as TS from "typescript" */

/** @type {(node: TS.Node) => [number, number]} */
const rangeOf = (node) => [node.getStart(), node.end];

/**
 * The syntax around an error.
 * @param {typeof TS} ts
 * @param {TS.TypeChecker} checker
 * @param {TS.SourceFile} file
 * @param {number} start
 * @param {number} end
 */
exports.siteOf = (ts, checker, file, start, end) => {
  /** @type {(node: TS.Node) => TS.Node} */
  const innermost = (node) =>
    node.forEachChild((it) => (it.getStart() <= start && end <= it.end ? innermost(it) : undefined)) ?? node;
  const node = innermost(file);
  if (node === file) return null;
  const { parent } = node;
  const isMember = ts.isPropertyAccessExpression(parent) && parent.name === node;
  const target = isMember ? parent : node;
  const assignment = ts.isBinaryExpression(target.parent) && target.parent.left === target ? target.parent : undefined;
  const isWrite = assignment?.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  const holder = ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) ? parent : undefined;
  const returned = ts.isReturnStatement(node) ? node.expression : undefined;
  const value = (isWrite ? assignment.right : holder?.name === node ? holder.initializer : returned) ?? target;
  const type = checker.getTypeAtLocation(value);
  const present = checker.getNonNullableType(type);
  const owner = isMember ? checker.getNonNullableType(checker.getTypeAtLocation(parent.expression)) : undefined;
  const annotated = ts.isFunctionLike(value) ? value.parameters : ts.isVariableDeclaration(parent) ? [parent] : [];
  const statement = ts.findAncestor(node, (it) => it.parent && "statements" in it.parent);
  return {
    statement: statement && rangeOf(statement),
    imported: ts.isImportSpecifier(parent) ? rangeOf(parent) : null,
    nullable:
      present !== type && !(present.flags & ts.TypeFlags.Never) && ts.isExpression(value) ? rangeOf(value) : null,
    isOperand: ts.isLeftHandSideExpression(value),
    annotations: annotated.flatMap((it) => (it.type ? [[it.type.pos - 1, it.type.end]] : [])),
    isWrite,
    isOnSome: Boolean(
      owner?.isUnion() && owner.types.some((it) => checker.getApparentType(it).getProperty(node.getText())),
    ),
  };
};

/**
 * The type that `$ExpectType` means for the first node on a line.
 * @param {typeof TS} ts
 * @param {TS.TypeChecker} checker
 * @param {TS.SourceFile} file
 * @param {number} start Where the line starts.
 */
exports.typeFrom = (ts, checker, file, start) => {
  /** @type {(node: TS.Node) => TS.Node | undefined} */
  const first = (node) =>
    node.forEachChild((it) => (it.getStart() >= start ? it : it.end > start ? first(it) : undefined));
  let node = first(file);
  if (node && ts.isExpressionStatement(node)) node = node.expression;
  if (node && ts.isVariableStatement(node)) node = node.declarationList.declarations[0].initializer ?? node;
  return node
    ? checker.typeToString(checker.getTypeAtLocation(node), undefined, ts.TypeFormatFlags.NoTruncation)
    : null;
};
