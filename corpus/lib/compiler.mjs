// Compares the output of `tscheck core` with what the TypeScript compiler makes of the same declaration file.
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

/**
 * @typedef {{ name: string, type?: number, optional?: boolean, standard?: boolean }} CoreMember
 * @typedef {{ at: string, result: number, parameters: { type: number, rest?: boolean }[] }} CoreSignature
 * @typedef {object} CoreType
 * @property {string} kind
 * @property {string} [name]
 * @property {unknown} [value]
 * @property {number[]} [types]
 * @property {number} [element]
 * @property {{ type: number }[]} [elements]
 * @property {number[]} [arguments]
 * @property {CoreMember[]} [members]
 * @property {CoreSignature[]} [calls]
 * @property {CoreSignature[]} [constructs]
 * @property {boolean} [partial]
 * @property {string} [reason]
 * @typedef {{ exports: { type: number, assigned: boolean } | null, globals: number, types: CoreType[] }} Core
 */

/** @type {ts.CompilerOptions} */
const OPTIONS = {
  strict: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.NodeNext,
  types: ["node"],
};
const { Value, Alias, ConstEnum, Prototype, ValueModule, Variable, Function, Class, RegularEnum } = ts.SymbolFlags;
const BUNDLED_TYPES = fileURLToPath(new URL("../../node_modules/@types", import.meta.url));
const KEYWORDS = "any unknown never void undefined null number string bigint symbol object".split(" ");
/** Kinds of type that are not compared: one side is waiting for a type argument or has stopped listing. */
const OPAQUE = ["parameter", "deferred", "unresolved", "intersection"];

const STANDARD_FILE = /\/node_modules\/(typescript\/lib\/lib\.|@types\/node\/)/;

/** @type {Map<string, ts.SourceFile | undefined>} */
const standardFiles = new Map();

/** A host that parses the standard declarations once for all programs. @param {ts.CompilerOptions} options */
export function thriftyHost(options) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (file, version) => {
    const source = standardFiles.get(file) ?? getSourceFile(file, version);
    if (STANDARD_FILE.test(file)) standardFiles.set(file, source);
    return source;
  };
  return host;
}

/** The declaration file of an installed package. @type {(name: string, folder: string) => string | undefined} */
export const declarationOf = (name, folder) =>
  ts.resolveModuleName(name, join(folder, "index.cts"), OPTIONS, ts.sys).resolvedModule?.resolvedFileName;

/** Walks both descriptions of a library side by side, from its exports through members, results and elements. */
export class Comparison {
  /** Names of the library's members that either side has, and those that both have. */
  names = 0;
  agreedNames = 0;
  /** Types whose kind and literal values were compared, and those that matched. */
  types = 0;
  agreedTypes = 0;
  /** The library's members, and those whose type tscheck did not understand. */
  members = 0;
  unknown = 0;
  /** @type {string[]} */
  differences = [];
  /** @type {[ts.Type, number, string][]} */
  #waiting = [];
  #seen = new Set();

  /**
   * @param {string} file
   * @param {Core} core
   */
  constructor(file, core) {
    this.core = core;
    // As for tscheck, the project's copy of Node's types comes before the bundled one.
    const typeRoots = [`${file.split("/node_modules/")[0]}/node_modules/@types`, BUNDLED_TYPES];
    const program = ts.createProgram([file], { ...OPTIONS, typeRoots }, thriftyHost(OPTIONS));
    this.checker = program.getTypeChecker();
    const source = /** @type {ts.SourceFile} */ (program.getSourceFile(file));
    const inFile = (/** @type {ts.Symbol} */ symbol) =>
      symbol.declarations?.some((it) => it.getSourceFile() === source);
    if (core.exports) {
      const declared = this.checker.getAmbientModules().filter(inFile);
      const module =
        this.checker.getSymbolAtLocation(source) ?? declared.toSorted((a, b) => a.name.length - b.name.length)[0];
      const assigned = module?.exports?.get(ts.InternalSymbolName.ExportEquals);
      const value = assigned && assigned.flags & Alias ? this.checker.getAliasedSymbol(assigned) : (assigned ?? module);
      if (value && value.flags & Value)
        this.#waiting.push([this.checker.getTypeOfSymbol(value), core.exports.type, ""]);
    } else {
      const isOwn = (/** @type {ts.Symbol} */ symbol) =>
        !symbol.name.startsWith('"') &&
        symbol.valueDeclaration?.getSourceFile().fileName.startsWith(`${dirname(source.fileName)}/`);
      this.#members(this.checker.getSymbolsInScope(source, Value).filter(isOwn), core.types[core.globals], "");
    }
    for (const [type, id, path] of this.#waiting) this.#compare(type, id, path);
  }

  /** Whether a property claims a value at run time. @param {ts.Symbol} symbol @returns {boolean} */
  #isClaim(symbol, open = new Set()) {
    if (symbol.flags & Prototype || /^(#|__#)/.test(symbol.name)) return false;
    for (let link = symbol; link?.flags & Alias && link.declarations?.length;) {
      if (link.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration) && !(link.flags & Value)) return false;
      link = /** @type {ts.Symbol} */ (this.checker.getImmediateAliasedSymbol(link));
    }
    const target = symbol.flags & Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    if (target.flags & (Variable | Function | Class | RegularEnum)) return true;
    if (!(target.flags & ValueModule) || target.declarations?.some(ts.isSourceFile)) return !(target.flags & ConstEnum);
    const inside = open.has(target) ? [] : this.checker.getPropertiesOfType(this.checker.getTypeOfSymbol(target));
    return inside.some((inner) => this.#isClaim(inner, open.add(target)));
  }

  /** @type {(properties: ts.Symbol[], ours: CoreType, path: string) => void} */
  #members(properties, ours, path) {
    const isNamed = (/** @type {string} */ name) => !/^(__@|\[)/.test(name);
    const theirs = new Map(properties.filter((it) => isNamed(it.name) && this.#isClaim(it)).map((it) => [it.name, it]));
    const members = new Map((ours.members ?? []).filter((it) => isNamed(it.name)).map((it) => [it.name, it]));
    for (const name of new Set([...theirs.keys(), ...members.keys()])) {
      const [property, member] = [theirs.get(name), members.get(name)];
      // What the standard library or Node declares is no claim of the library's.
      const isStandard = (/** @type {ts.Declaration} */ node) => STANDARD_FILE.test(node.getSourceFile().fileName);
      if (
        member ? member.standard && property : property?.declarations?.length && property.declarations.every(isStandard)
      )
        continue;
      this.names++;
      if (property && member) this.agreedNames++;
      else this.differences.push(`${path}.${name}: only ${member ? "tscheck" : "tsc"} has it`);
      if (member?.type === undefined) continue;
      this.members++;
      const reason = this.#cases(member.type).find((it) => it.kind === "unresolved")?.reason;
      if (reason) this.unknown++;
      if (reason) this.differences.push(`${path}.${name}: unknown (${reason})`);
      if (!property) continue;
      if (Boolean(property.flags & ts.SymbolFlags.Optional) !== Boolean(member.optional) && !reason)
        this.differences.push(`${path}.${name}: optional for only one`);
      this.#waiting.push([
        this.checker.getTypeOfSymbol(property),
        member.type,
        `${path}.${name}${member.optional ? "?" : ""}`,
      ]);
    }
  }

  /** @param {number} id */
  #cases(id) {
    const { kind, types = [] } = this.core.types[id];
    return (kind === "union" ? types : [id]).map((id) => ({ id, ...this.core.types[id] }));
  }

  /** The kind of one case of the compiler's, in the words of `ourKinds`. @param {ts.Type} type @returns {string} */
  #theirKind(type) {
    const { flags } = type;
    if (flags & ts.TypeFlags.EnumLike) return "enum";
    if (type.isStringLiteral() || type.isNumberLiteral()) return JSON.stringify(type.value);
    if (flags & ts.TypeFlags.BooleanLiteral) return this.checker.typeToString(type);
    if (flags & ts.TypeFlags.BigIntLiteral)
      return JSON.stringify({ bigint: this.checker.typeToString(type).slice(0, -1) });
    if (flags & ts.TypeFlags.UniqueESSymbol) return "unique symbol";
    if (flags & (ts.TypeFlags.TemplateLiteral | ts.TypeFlags.StringMapping)) return "template";
    if (flags & ts.TypeFlags.Instantiable) return "deferred";
    if (this.checker.isArrayType(type)) return "array";
    if (this.checker.isTupleType(type))
      return `tuple of ${this.checker.getTypeArguments(/** @type {ts.TypeReference} */ (type)).length}`;
    if (type.isIntersection())
      return type.types.every((part) => this.#theirKind(part) === "{}") ? "{}" : "intersection";
    if (flags & ts.TypeFlags.Object) return "{}";
    const { intrinsicName = "" } = /** @type {{ intrinsicName?: string }} */ (type);
    return KEYWORDS.includes(intrinsicName) ? intrinsicName : "unresolved";
  }

  /** @type {(type: ts.Type, id: number, path: string) => void} */
  #compare(type, id, path) {
    if (this.#seen.has(id) && this.core.types[id].kind === "object") return;
    this.#seen.add(id);
    const [theirCases, ourCases] = [type.isUnion() ? type.types : [type], this.#cases(id)];
    const kinds = [theirCases.map((it) => this.#theirKind(it)), ourCases.flatMap(ourKinds)];
    if (kinds.flat().some((kind) => OPAQUE.includes(kind))) return;
    const isTold = (/** @type {string} */ kind) => kind !== "never" && (kind !== "undefined" || !path.endsWith("?"));
    const [theirs, ours] = kinds.map((list) => [...new Set(list.filter(isTold))].sort().join(" | "));
    this.types++;
    if (theirs !== ours) return void this.differences.push(`${path}: tsc has ${theirs}, tscheck has ${ours}`);
    this.agreedTypes++;
    const isCompound = (/** @type {string} */ kind) => /^(\{\}|array|tuple)/.test(kind);
    const [other, ...more] = theirCases.filter((it) => isCompound(this.#theirKind(it)));
    const compound = ourCases.filter((it) => ourKinds(it).some(isCompound));
    if (compound.length === 1 && more.length === 0) this.#inside(other, compound[0], path);
  }

  /** @type {(type: ts.Type, ours: CoreType & { id: number }, path: string) => void} */
  #inside(type, ours, path) {
    if (this.#seen.has(`inside ${ours.id}`)) return;
    this.#seen.add(`inside ${ours.id}`);
    const parts =
      ours.elements?.map((it) => it.type) ?? ours.arguments ?? (ours.element === undefined ? [] : [ours.element]);
    const isReference =
      type.flags & ts.TypeFlags.Object && /** @type {ts.ObjectType} */ (type).objectFlags & ts.ObjectFlags.Reference;
    const given = isReference ? this.checker.getTypeArguments(/** @type {ts.TypeReference} */ (type)) : [];
    parts
      .slice(0, given.length)
      .forEach((part, index) =>
        this.#waiting.push([given[index], part, `${path}<${index}>${ours.elements ? "?" : ""}`]),
      );
    if (ours.kind !== "object") return;
    this.#members(this.checker.getPropertiesOfType(type), ours, path);
    this.#results(type.getCallSignatures(), ours.calls ?? [], `${path}()`);
    this.#results(type.getConstructSignatures(), ours.constructs ?? [], `${path}.new()`);
  }

  /** @type {(theirs: readonly ts.Signature[], ours: CoreSignature[], path: string) => void} */
  #results(theirs, ours, path) {
    if (Boolean(theirs.length) !== Boolean(ours.length)) this.differences.push(`${path}: only one can call it`);
    for (const signature of theirs) {
      // The two list overloads in different orders, so they are paired by their line.
      const node = signature.declaration;
      const start = node && (ts.getNameOfDeclaration(node) ?? node).getStart();
      const line = node && start !== undefined && node.getSourceFile().getLineAndCharacterOfPosition(start).line + 1;
      const place = `${node?.getSourceFile().fileName.split("/").at(-1)}:${line}:`;
      const twins = theirs.length === 1 ? ours : ours.filter((it) => it.at.includes(place));
      if (twins.length === 1) this.#waiting.push([signature.getReturnType(), twins[0].result, path]);
    }
  }
}

/** @param {CoreType} type */
function ourKinds({ kind, name = "", value, elements }) {
  if (kind === "keyword") return name === "boolean" ? ["false", "true"] : [name];
  if (kind === "literal") return [JSON.stringify(value)];
  if (kind === "tuple") return [`tuple of ${elements?.length}`];
  return [["object", "builtin", "elided"].includes(kind) ? "{}" : kind];
}
