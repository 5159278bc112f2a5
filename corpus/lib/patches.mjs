// Takes a patch apart into edits, and tells those that only widen a declaration from the rest.

/** @typedef {{ was: string, now: string }} Change */

/**
 * Lines that changed one for one are an edit each.
 * @param {string} patch
 * @returns {Change[]}
 */
export function editsOf(patch) {
  const runs = patch.replace(/^--- .*\n\+\+\+ .*\n|^\\.*\n/gm, "").match(/(^[-+][^\n]*\n)+/gm) ?? [];
  return runs.flatMap((run) => {
    const lines = run.split("\n");
    const [was, now] = ["-", "+"].map((sign) => lines.filter((it) => it[0] === sign).map((it) => it.slice(1).trim()));
    return was.length === now.length
      ? was.map((line, at) => ({ was: line, now: now[at] }))
      : [{ was: was.join(" "), now: now.join(" ") }];
  });
}

/** @param {string} text */
const tokens = (text) => text.match(/[\w$]+|[^\s()]/g) ?? [];

/** Whether all the old text stays, and the new text is `?`, further cases of a union, or whole lines. @param {Change} edit */
export function onlyAdds({ was, now }) {
  const [old, insertions] = [tokens(was), [""]];
  for (const token of tokens(now)) {
    if (token === old[0]) {
      old.shift();
      insertions.push("");
    } else {
      insertions[insertions.length - 1] += token;
    }
  }
  return was === "" || (old.length === 0 && insertions.every((text) => /^$|^\?$|^\||\|$/.test(text)));
}
