// Builds the page's elements. Every string becomes a text node, so nothing from a library is ever read as markup.

export const NUMBERS = new Intl.NumberFormat("en");

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...Child} children
 */
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children) {
    if (child) node.append(typeof child === "string" ? visible(child) : child);
  }
  return node;
}

/**
 * Spells out control characters, and those that would reorder the text around them.
 * @param {string} text
 */
function visible(text) {
  const spell = (/** @type {string} */ found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/(?![\t\n])[\p{Cc}\p{Bidi_Control}]/gu, spell);
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const node = document.getElementById(id);
  if (node instanceof kind) return node;
  throw new Error(`the page lacks #${id}`);
}

/**
 * @param {string} tone
 * @param {string} text
 */
export function badge(tone, text) {
  return element("span", `badge ${tone}`, text);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function plural(count, noun) {
  return `${NUMBERS.format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A sentence in which backticks mark code.
 * @param {string} text
 * @returns {Child[]}
 */
export function prose(text) {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? element("code", "", part) : part));
}

const KEYWORDS =
  "abstract as async await class const declare default else enum export extends false for from function if implements " +
  "import in instanceof interface let namespace new null readonly require return static this throw true typeof " +
  "undefined var void while";
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*.*)/.source,
    /(?<string>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`[^`\n]*`)/.source,
    /(?<number>\b\d[\w.]*)/.source,
    `(?<keyword>(?<![.$])\\b(?:${KEYWORDS.replaceAll(" ", "|")})\\b)`,
  ].join("|"),
  "gm",
);

/**
 * Colours JavaScript or TypeScript, well enough for a few lines.
 * @param {string} code
 * @returns {Child[]}
 */
export function highlighted(code) {
  const children = [];
  let end = 0;
  for (const match of code.matchAll(TOKEN)) {
    const [kind = ""] = Object.entries(match.groups ?? {}).find(([, text]) => text) ?? [];
    children.push(code.slice(end, match.index), element("span", kind, match[0]));
    end = match.index + match[0].length;
  }
  return [...children, code.slice(end)];
}
