// What only V8's inspector can see. It is slow, so it is opened on first need and asked as little as possible.
"use strict";

const process = require("node:process");
const { realm } = require("./boot.js");
const { adopt } = require("./values.js");

/** @type {{ dispatch(message: string): void } | undefined} */
let connection;
/** The messages that the latest request brought, its answer last. @type {string[]} */
let messages = [];
/** Carries values between the inspector and ordinary code. @type {{ value?: any }} */
const tray = Object.create(null);
let trayId = "";
let requestsSinceRelease = 0;
const GROUP = "tscheck";

/**
 * An in-process session answers before `post` returns.
 * @param {string} method
 * @param {object} [parameters]
 * @returns {any}
 */
function post(method, parameters) {
  const opened = open();
  messages = [];
  opened.dispatch(JSON.stringify({ id: 1, method, params: parameters }));
  return JSON.parse(messages[messages.length - 1]).result;
}

/** Node's module takes ten times as long to load as the connection behind it takes to open. */
function connect() {
  const receive = (/** @type {string} */ message) => messages.push(message);
  try {
    return new (Reflect.get(process, "binding")("inspector").Connection)(receive);
  } catch {
    // The permission model allows only the module, if that.
    const session = new (require("node:inspector").Session)();
    session.connect();
    session.on("inspectorNotification", (event) => receive(JSON.stringify(event)));
    /** @param {string} message */
    const dispatch = (message) => {
      const { method, params } = JSON.parse(message);
      session.post(method, params, (_error, result) => receive(JSON.stringify({ result })));
    };
    return { dispatch };
  }
}

/** @returns {NonNullable<typeof connection>} */
function open() {
  if (connection) return connection;
  const opened = (connection = connect());
  Object.defineProperty(realm, "__tscheck", { value: tray, configurable: true });
  trayId = post("Runtime.evaluate", { expression: "__tscheck" }).result.objectId;
  Reflect.deleteProperty(realm, "__tscheck");
  return opened;
}

/** The inspector's name for a value. @param {unknown} value @returns {string} */
function handleOf(value) {
  open();
  if (++requestsSinceRelease % 64 === 0) post("Runtime.releaseObjectGroup", { objectGroup: GROUP });
  tray.value = value;
  const functionDeclaration = "function(){return this.value}";
  return post("Runtime.callFunctionOn", { objectId: trayId, objectGroup: GROUP, functionDeclaration }).result.objectId;
}

/**
 * The values of a function's internal slots, such as `[[Scopes]]`.
 * @param {Function} fn
 * @param {string[]} slots
 * @returns {any[]}
 */
function internals(fn, slots) {
  /** @type {import("node:inspector").Runtime.InternalPropertyDescriptor[]} */
  const found = adopt(
    post("Runtime.getProperties", { objectId: handleOf(fn), ownProperties: true }).internalProperties,
  );
  const values = slots.map((slot) => found.find(({ name }) => name === slot)?.value ?? {});
  const functionDeclaration = "function(...all){this.value=all}";
  post("Runtime.callFunctionOn", { objectId: trayId, functionDeclaration, arguments: values });
  return adopt(tray.value);
}

/** The address of every script that V8 holds, by its id. */
function scriptUrls() {
  post("Debugger.enable");
  const events = messages.map((message) => JSON.parse(message)).filter((it) => it.method === "Debugger.scriptParsed");
  post("Debugger.disable");
  return new Map(events.map(({ params }) => [Number(params.scriptId), /** @type {string} */ (params.url)]));
}

/** The top-level `let`, `const` and `class` bindings of global scripts. @returns {string[]} */
const lexicalGlobals = () => adopt(post("Runtime.globalLexicalScopeNames").names);

module.exports = { internals, scriptUrls, lexicalGlobals };
