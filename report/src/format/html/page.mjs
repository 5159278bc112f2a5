// The list of targets with its totals, filters and theme.
import { NUMBERS, badge, byId, element, plural, prose } from "./elements.mjs";
import { findingCard } from "./finding.mjs";

/** @import { Item } from "./finding.mjs" */

/**
 * @typedef {{ members: number, checked: number, signatures: number, analysed: number, called: number,
 *   unchecked: Record<string, number> }} Coverage
 * @typedef {object} Target
 * @property {string} name
 * @property {string | null} library
 * @property {"checked" | "failed" | "skipped"} status
 * @property {Coverage} coverage
 * @property {{ kind: string, text: string }[]} remarks
 * @property {Item[]} causes
 * @property {Item[]} accepted
 */

/** How many findings of a target are drawn at a time. */
const PAGE = 25;
const SEVERITIES = ["error", "warning", "note"];

/** @type {{ summary: string, notices: string[], rules: Record<string, string>, targets: Target[] }} */
const report = JSON.parse(byId("data", HTMLScriptElement).text);
const textFilter = byId("text", HTMLInputElement);
const ruleFilter = byId("rule", HTMLSelectElement);
const kindsShown = new Set(SEVERITIES);

/** @param {Item} item */
const kindOf = (item) => (item.by ? "accepted" : item.finding.severity);

/** @param {Item} item */
const findingsOf = ({ finding, others = [] }) => [finding, ...others];

const rows = report.targets.map((target) => {
  /** @type {Item[]} */
  const items = [...target.causes, ...target.accepted];
  const words = items.map((item) =>
    findingsOf(item)
      .flatMap(({ id, message, expected, found, declaration }) => [id, message, expected, found, declaration.file])
      .concat(target.name)
      .join("\n")
      .toLowerCase(),
  );
  const ownWords = [target.name, ...target.remarks.map((remark) => `${remark.kind} ${remark.text}`)].join("\n");
  return { target, items, words, ownWords: ownWords.toLowerCase() };
});
/** One for each finding, whatever its cause. @type {Item[]} */
const allItems = rows.flatMap((row) =>
  row.items.flatMap((item) => findingsOf(item).map((finding) => ({ ...item, finding }))),
);

/**
 * @param {string} label
 * @param {number} part
 * @param {number} whole
 */
function meter(label, part, whole) {
  if (!whole) return element("span", "");
  const fill = element("span", "fill");
  fill.style.width = `${(100 * part) / whole}%`;
  const text = `${NUMBERS.format(part)} of ${NUMBERS.format(whole)}`;
  const node = element("span", "meter", text, element("span", "track", fill));
  node.setAttribute("role", "img");
  node.setAttribute("aria-label", `${text} ${label}`);
  return node;
}

/** @param {Target} target */
function badges({ status, causes, accepted, remarks }) {
  if (status !== "checked") return [badge(status, status)];
  const found = SEVERITIES.flatMap((severity) => {
    const count = causes.flatMap(findingsOf).filter((finding) => finding.severity === severity).length;
    return count ? [badge(severity, plural(count, severity))] : [];
  });
  const remarked = ["fixed", "stale", "unchecked"].flatMap((kind) => {
    const count = remarks.filter((remark) => remark.kind === kind).length;
    return count ? [badge(kind, `${count} ${kind}`)] : [];
  });
  const clean = !found.length && badge("clean", "no findings");
  return [...found, clean, accepted.length > 0 && badge("accepted", `${accepted.length} accepted`), ...remarked];
}

/**
 * A target's findings are drawn when it is first opened, which keeps a report of thousands quick.
 * @param {Target} target
 * @param {Item[]} items
 * @param {boolean} open
 */
function targetSection(target, items, open) {
  const { members, checked, signatures, analysed, called } = target.coverage;
  const release = target.library?.replace(`${target.name}@`, "");
  const summary = element(
    "summary",
    "row",
    element("span", "name", element("h2", "", target.name), element("span", "quiet", release), ...badges(target)),
    meter("members checked", checked, members),
    meter("signatures analysed", analysed, signatures),
    meter("signatures called", called, signatures),
  );
  const section = element("details", "target", summary);
  const fill = () => section.open && section.childElementCount === 1 && section.append(inside(target, items));
  section.open = open;
  section.addEventListener("toggle", fill);
  fill();
  return section;
}

/**
 * @param {Target} target
 * @param {Item[]} items
 */
function inside({ remarks, coverage, status }, items) {
  const reasons = Object.entries(coverage.unchecked).map(([reason, count]) => `${reason} (${count})`);
  const unchecked = reasons.length ? `Left unchecked: ${reasons.join(", ")}.` : "Nothing was left unchecked.";
  const more = element("button", "");
  const node = element(
    "div",
    "inside",
    ...remarks.map(({ kind, text }) => element("p", "remark", badge(kind, kind), ...prose(text))),
    more,
    status === "checked" && element("p", "quiet", unchecked),
  );
  let drawn = 0;
  const drawMore = () => {
    const cards = items.slice(drawn, (drawn += PAGE)).map((item) => findingCard(item, report.rules[item.finding.rule]));
    more.before(...cards);
    more.hidden = drawn >= items.length;
    more.textContent = `Show more (${items.length - drawn} left)`;
    return cards[0];
  };
  more.addEventListener("click", () => {
    const first = drawMore();
    first?.setAttribute("tabindex", "-1");
    first?.focus();
  });
  drawMore();
  return node;
}

function drawTargets() {
  const terms = textFilter.value.toLowerCase().split(/\s+/).filter(Boolean);
  const hasTerms = (text = "") => terms.every((term) => text.includes(term));
  const onlyFindings = ruleFilter.value || SEVERITIES.some((severity) => !kindsShown.has(severity));
  const matching = rows.flatMap(({ target, items, words, ownWords }) => {
    const kept = items.filter(
      (item, at) =>
        hasTerms(words[at]) &&
        findingsOf(item).some(
          (finding) => kindsShown.has(kindOf({ ...item, finding })) && ["", finding.rule].includes(ruleFilter.value),
        ),
    );
    return kept.length || (!onlyFindings && hasTerms(ownWords)) ? [{ target, kept }] : [];
  });
  const opened = matching.length <= 3 ? matching.length : 0;
  const sections = matching.map(({ target, kept }, at) => targetSection(target, kept, at < opened));
  byId("targets", HTMLElement).replaceChildren(...sections);
  const shown = matching.flatMap(({ kept }) => kept);
  const findings = shown.flatMap(findingsOf).length;
  const causes = findings > shown.length ? ` from ${plural(shown.length, "cause")}` : "";
  const status = `${plural(findings, "finding")}${causes} in ${plural(matching.length, "target")}`;
  byId("shown", HTMLElement).textContent = matching.length || !rows.length ? status : "Nothing matches the filters";
}

function drawTotals() {
  const sum = (/** @type {(target: Target) => number} */ of) => report.targets.reduce((n, it) => n + of(it), 0);
  const count = (/** @type {string} */ kind) => allItems.filter((item) => kindOf(item) === kind).length;
  const share = (/** @type {keyof Omit<Coverage, "unchecked">} */ part, /** @type {typeof part} */ whole) => {
    const all = sum((target) => target.coverage[whole]);
    return all ? `${Math.floor((100 * sum((target) => target.coverage[part])) / all)}%` : "none";
  };
  const failed = sum((target) => Number(target.status === "failed"));
  const tiles = [
    ["Errors", String(count("error")), count("error") ? "error" : ""],
    ["Warnings", String(count("warning")), count("warning") ? "warning" : ""],
    ["Targets checked", `${sum((it) => Number(it.status === "checked"))} of ${rows.length}`, failed ? "failed" : ""],
    ["Members checked", share("checked", "members")],
    ["Signatures analysed", share("analysed", "signatures")],
    ["Signatures called", share("called", "signatures")],
  ];
  for (const [label, value, tone = ""] of tiles) {
    byId("totals", HTMLElement).append(element("div", tone, element("dt", "", label), element("dd", "", value)));
  }
  byId("summary", HTMLElement).textContent = [...report.notices, report.summary].join(" ");
}

function drawFilters() {
  for (const rule of [...new Set(allItems.map((item) => item.finding.rule))].sort()) {
    const count = allItems.filter((item) => item.finding.rule === rule).length;
    ruleFilter.append(Object.assign(element("option", "", `${rule} (${count})`), { value: rule }));
  }
  for (const kind of [...SEVERITIES, "accepted"]) {
    const count = allItems.filter((item) => kindOf(item) === kind).length;
    if (!count) continue;
    const box = Object.assign(element("input", ""), { type: "checkbox", name: kind, checked: kindsShown.has(kind) });
    box.addEventListener("change", () => {
      kindsShown[box.checked ? "add" : "delete"](kind);
      drawTargets();
    });
    const label = kind === "accepted" ? `${count} accepted` : plural(count, kind);
    byId("severities", HTMLElement).append(element("label", kind, box, label));
  }
  textFilter.addEventListener("input", drawTargets);
  ruleFilter.addEventListener("change", drawTargets);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === textFilter) return;
    event.preventDefault();
    textFilter.focus();
  });
}

function followTheme() {
  const button = byId("theme", HTMLButtonElement);
  const setTheme = (/** @type {boolean} */ dark) => {
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    button.textContent = dark ? "Light theme" : "Dark theme";
  };
  const system = matchMedia("(prefers-color-scheme: dark)");
  system.addEventListener("change", () => setTheme(system.matches));
  button.addEventListener("click", () => setTheme(document.documentElement.dataset.theme !== "dark"));
  setTheme(system.matches);
}

followTheme();
drawTotals();
drawFilters();
drawTargets();
