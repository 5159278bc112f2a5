// How far two descriptions of one library agree on the sorts of value in each place.
import { join } from "node:path";
import ts from "typescript";
import { thriftyHost } from "./compiler.mjs";
import { ROOT } from "./corpus.mjs";

/**
 * @typedef {ts.Type[]} Place Overloads and unions give a place several types.
 * @typedef {{ isParameter: boolean, overlap: number | null }} Verdict `null` where the other side says nothing.
 */

const DEPTH = 5;
/** @type {Record<string, string[]>} */
const STANDARD_SORTS = {
  list: ["Array", "ReadonlyArray", "ArrayLike", "Iterable"],
  promise: ["Promise", "PromiseLike"],
  bytes: ["Buffer", "Uint8Array"],
  function: ["Function"],
  ...Object.fromEntries(["Date", "RegExp", "Map", "Set"].map((name) => [name, [name]])),
};
const { StringLike, NumberLike, BooleanLike, BigIntLike, ESSymbolLike, Any, Unknown } = ts.TypeFlags;
const PRIMITIVES = [StringLike, NumberLike, BooleanLike, BigIntLike, ESSymbolLike];
const NOTHING = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void | ts.TypeFlags.Never;

/** A module as the compiler sees it. */
export class Description {
  /**
   * @param {string} specifier
   * @param {string} folder Where it is imported from.
   * @param {string[]} own The folders that hold its own declarations.
   * @param {boolean} [readsScripts] The compiler infers the types from the JavaScript.
   */
  constructor(specifier, folder, own, readsScripts = false) {
    /** @type {ts.CompilerOptions} */
    const options = {
      strict: true,
      module: ts.ModuleKind.Preserve,
      target: ts.ScriptTarget.ES2022,
      types: ["node"],
      typeRoots: [join(ROOT, "node_modules", "@types")],
      allowJs: readsScripts,
      maxNodeModuleJsDepth: readsScripts ? 8 : 0,
    };
    this.specifier = specifier;
    this.isOwn = (/** @type {string} */ file) => own.some((it) => file.startsWith(`${it}/`));
    const [user, host] = [join(folder, "user.ts"), thriftyHost(options)];
    host.readFile = (file) =>
      file === user ? `import it = require(${JSON.stringify(specifier)}); it;` : ts.sys.readFile(file);
    host.fileExists = (file) =>
      !(readsScripts && this.isOwn(file) && /\.[cm]?ts$/.test(file)) && ts.sys.fileExists(file);
    this.program = ts.createProgram([user], options, host);
    this.checker = this.program.getTypeChecker();
    const use = /** @type {ts.ExpressionStatement} */ (this.program.getSourceFile(user)?.statements[1]);
    this.root = [this.checker.getTypeAtLocation(use.expression)];
  }

  /** What a script would call the module. */
  get global() {
    const statements = this.program.getSourceFiles().flatMap((it) => (this.isOwn(it.fileName) ? it.statements : []));
    const fromName = this.specifier.replace(/\.js$/, "").replace(/\W+(\w)/g, (_, letter) => letter.toUpperCase());
    return statements.find(ts.isNamespaceExportDeclaration)?.name.text ?? fromName;
  }

  get compiles() {
    const own = this.program.getSourceFiles().filter((it) => this.isOwn(it.fileName));
    return own.length > 0 && own.every((it) => ts.getPreEmitDiagnostics(this.program, it).length === 0);
  }

  /** @param {Place} place @returns {Place} */
  #cases(place) {
    return place.flatMap((type) => {
      const isGeneric = type.flags & ts.TypeFlags.Instantiable;
      const bound = isGeneric ? (this.checker.getBaseConstraintOfType(type) ?? this.checker.getUnknownType()) : type;
      if (bound.isUnion()) return this.#cases(bound.types.filter((it) => it !== type));
      return bound.flags & NOTHING ? [] : [bound];
    });
  }

  /** @param {ts.Type} type */
  #sort(type) {
    if (type.flags & (Any | Unknown)) return "open";
    const primitive = PRIMITIVES.find((flags) => type.flags & flags);
    const standard = Object.keys(STANDARD_SORTS).find((sort) => STANDARD_SORTS[sort].includes(type.symbol?.name));
    const other = this.checker.isTupleType(type) ? "list" : this.signatures([type]).length > 0 ? "function" : "object";
    return primitive?.toString() ?? standard ?? other;
  }

  /** @type {(place: Place, sorts: string[]) => Place} */
  #only(place, sorts) {
    return this.#cases(place).filter((type) => sorts.includes(this.#sort(type)));
  }

  /** `null` if the place may hold anything. @param {Place} place */
  sorts(place) {
    const sorts = this.#cases(place).map((type) => this.#sort(type));
    return place.length === 0 || sorts.includes("open") ? null : new Set(sorts.length > 0 ? sorts : ["nothing"]);
  }

  /** @param {Place} place */
  signatures(place) {
    return this.#cases(place).flatMap((type) => [...type.getCallSignatures(), ...type.getConstructSignatures()]);
  }

  /** @type {(place: Place, position: number) => Place} */
  parameter(place, position) {
    const hasRest = (/** @type {ts.Signature} */ it) => it.declaration && ts.hasRestParameter(it.declaration);
    const taking = this.signatures(place).filter((it) => position < it.parameters.length || hasRest(it));
    return taking.map((it) => it.getTypeParameterAtPosition(position));
  }

  /** @param {Place} place */
  contents(place) {
    return this.#only(place, ["list", "promise"]).flatMap((type) => {
      const given = this.checker.getTypeArguments(/** @type {ts.TypeReference} */ (type));
      return this.checker.isTupleType(type) ? given : given.slice(0, 1);
    });
  }

  /** @type {(place: Place, name: string) => Place} */
  member(place, name) {
    const found = this.#only(place, ["object", "function"]).flatMap((type) => type.getProperty(name) ?? []);
    return found.map((it) => this.checker.getTypeOfSymbol(it));
  }

  /** The public members that the library's own files declare, each with its declaration. @param {Place} place */
  members(place) {
    const all = this.#only(place, ["object", "function"]).flatMap((type) => type.getProperties());
    return all.flatMap(({ name, declarations: [node] = [] }) => {
      const isHidden = node && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
      const isListed = node && this.isOwn(node.getSourceFile().fileName) && !/^[_#]|^(prototype|default)$/.test(name);
      return isListed && !isHidden ? [{ name, node }] : [];
    });
  }
}

/**
 * One verdict for each place that `written` describes, nearest first. A member counts once, however it is reached.
 * @type {(written: Description, other: Description) => Verdict[]}
 */
export function agreement(written, other) {
  const orModule = (/** @type {Place} */ place) => (place.length > 0 ? place : other.root);
  const starts = [
    [written.root, other.root],
    [written.member(written.root, "default"), orModule(other.member(other.root, "default"))],
  ];
  const waiting = starts.map((places) => ({ places, depth: 0, isInput: false, isParameter: false }));
  const [verdicts, counted] = [/** @type {Verdict[]} */ ([]), new Set()];
  for (const { places, depth, isInput, isParameter } of waiting) {
    const [wanted, given] = [written.sorts(places[0]), other.sorts(places[1])];
    if (!wanted) continue;
    const overlap = given && [...wanted].filter((it) => given.has(it)).length / new Set([...wanted, ...given]).size;
    if (depth > 0) verdicts.push({ isParameter, overlap });
    if (depth === DEPTH) continue;
    /** @type {(step: (side: Description, place: Place) => Place, turns?: boolean) => void} */
    const follow = (step, turns = false) => {
      const next = [step(written, places[0]), step(other, places[1])];
      waiting.push({ places: next, depth: depth + 1, isInput: isInput !== turns, isParameter: turns && !isInput });
    };
    follow((side, place) => side.contents(place));
    const arity = Math.max(0, ...written.signatures(places[0]).map((it) => it.parameters.length));
    for (let position = 0; position < arity; position++) follow((side, place) => side.parameter(place, position), true);
    if (!isInput) follow((side, place) => side.signatures(place).map((it) => it.getReturnType()));
    for (const { name, node } of written.members(places[0])) {
      if (!counted.has(node)) follow((side, place) => side.member(place, name));
      counted.add(node);
    }
  }
  return verdicts;
}
