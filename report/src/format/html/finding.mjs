// Draws one finding: its declaration beside its implementation, the facts and the witness.
import { badge, element, highlighted, prose } from "./elements.mjs";

/** @import { Child } from "./elements.mjs" */

/**
 * @typedef {{ above: string[], before: string, marked: string, after: string, below: string[] }} Excerpt
 * @typedef {{ file: string, line: number, column: number, excerpt?: Excerpt }} Place
 * @typedef {{ extension: string, environment: string, source: string, scripts?: string[] }} Witness
 * @typedef {{ file: string, line: number, removed: string[], added: string[] }} Hunk
 * @typedef {{ applicability: "safe" | "unsafe", preview?: Hunk[] }} Fix
 * @typedef {object} Finding
 * @property {string} id
 * @property {string} rule
 * @property {"error" | "warning" | "note"} severity
 * @property {"snapshot" | "analysis" | "call"} evidence
 * @property {string} entry
 * @property {string} path
 * @property {string} message
 * @property {string} expected
 * @property {string} found
 * @property {string | null} suggestion
 * @property {string | null} call
 * @property {Place} declaration
 * @property {Place | null} implementation
 * @property {Witness | null} witness
 * @property {Fix} [fix]
 * @typedef {{ finding: Finding, others?: Finding[], by?: "baseline" | "comment" | "ref", reason?: string | null }} Item
 */

const EVIDENCE = {
  snapshot: "seen in the loaded library",
  analysis: "inferred from the source",
  call: "seen in a real call",
};
const GROUNDS = { baseline: "in the baseline", comment: "silenced", ref: "found before the change too" };

/**
 * @param {Item} item
 * @param {string | undefined} ruleSummary
 */
export function findingCard({ finding, others = [], by, reason }, ruleSummary) {
  const rule = element("code", "quiet", finding.rule);
  rule.title = ruleSummary ?? "";
  const tags = element(
    "div",
    "tags",
    by ? badge("accepted", GROUNDS[by]) : badge(finding.severity, finding.severity),
    element("h3", "", finding.path || "the module"),
    rule,
    finding.entry !== "." && element("code", "quiet", finding.entry),
    element("span", "quiet", EVIDENCE[finding.evidence]),
  );
  const code = (/** @type {string} */ text) => [element("code", "", text)];
  return element(
    "article",
    `finding ${by ? "accepted" : finding.severity}`,
    element("div", "lead", tags, element("p", "", ...prose(finding.message))),
    element(
      "div",
      "panes",
      pane("Declaration", finding.declaration),
      finding.implementation && pane("Implementation", finding.implementation),
    ),
    element(
      "dl",
      "facts",
      fact("Declared", code(finding.expected)),
      finding.call && fact("Tried", code(finding.call)),
      fact(finding.call ? "Got" : "Found", code(finding.found)),
      finding.suggestion && fact("To fix", prose(finding.suggestion), "wide"),
      others.length > 0 && fact("Also at", others.map(otherPlace), "wide"),
      reason && fact("Reason", [reason], "wide"),
    ),
    finding.fix && fixPanel(finding.fix),
    finding.witness && witnessPanel(finding.witness),
  );
}

/** A finding with the same cause. @param {Finding} finding */
function otherPlace({ declaration: { file, line, column }, path, entry }) {
  return element("div", "", element("code", "", `${file}:${line}:${column}`), ` ${path || entry}`);
}

/**
 * @param {string} label
 * @param {Child[]} value
 */
function fact(label, value, className = "") {
  return element("div", className, element("dt", "", label), element("dd", "", ...value));
}

/**
 * @param {string} title
 * @param {Place} place
 */
function pane(title, { file, line, column, excerpt }) {
  const caption = element("figcaption", "", element("b", "", title), `${file}:${line}:${column}`);
  if (!excerpt) return element("figure", "", caption);
  const { above, before, marked, after, below } = excerpt;
  const texts = [...above, before + marked, ...below].filter((text) => text.trim());
  const indent = Math.min(before.length, ...texts.map((text) => text.search(/\S/)));
  const plain = (/** @type {string} */ text) => highlighted(text.slice(indent));
  const here = [...plain(before), element("mark", "", ...highlighted(marked)), ...highlighted(after)];
  const lines = [...above.map(plain), here, ...below.map(plain)].map((children, at) => {
    const row = element("span", children === here ? "line here" : "line", element("span", "", ...children));
    row.dataset.number = String(line - above.length + at);
    return row;
  });
  const listing = element("pre", "", ...lines);
  listing.style.setProperty("--gutter", `calc(${String(line + below.length).length}ch + 26px)`);
  return element("figure", "", caption, listing);
}

/** @param {Fix} fix */
function fixPanel({ applicability, preview = [] }) {
  const row = (/** @type {string} */ kind, /** @type {string} */ text) =>
    element("span", `line ${kind}`, element("span", "", ...highlighted(text)));
  const figures = preview.map(({ file, line, removed, added }) => {
    const title = element("b", "", applicability === "safe" ? "Fix" : "Unsafe fix");
    const rows = [...removed.map((text) => row("removed", text)), ...added.map((text) => row("added", text))];
    return element("figure", "", element("figcaption", "", title, `${file}:${line}`), element("pre", "", ...rows));
  });
  return element("div", "fix", ...figures);
}

/** @param {Witness} witness */
function witnessPanel({ extension, environment, source, scripts }) {
  const listing = element("pre", "", ...highlighted(source.trimEnd()));
  const where = environment === "browser" ? "under jsdom" : "in Node";
  const after = scripts?.length ? `, after loading ${scripts.join(", ")}` : "";
  const caption = `A .${extension} program that tsc --strict accepts and that throws ${where}${after}`;
  const summary = element("summary", "", element("b", "", "Witness"), element("span", "quiet", caption));
  const details = element("details", "", summary, listing);
  const button = element("button", "", "Copy");
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(source);
      button.textContent = "Copied";
    } catch {
      // A page served without TLS has no clipboard, so the reader gets a selection to copy.
      details.open = true;
      getSelection()?.selectAllChildren(listing);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  return element("div", "witness", details, button);
}
