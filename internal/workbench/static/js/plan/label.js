// The lines of text in an operator's box.

import { clip } from "../format.js";

/** @typedef {{text: string, kind: "detail" | "types"}} Line */

/** The characters of the fixed-width font that fit a box. */
const lineLength = 29;
const mostLines = 3;

/** @param {string[]} words */
function wrap(words) {
  /** @type {string[]} */
  const lines = [];
  for (const word of words) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && (joined.length <= lineLength || lines.length === mostLines))
      lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines.map((line) => clip(line, lineLength));
}

/**
 * @param {import("../api.js").Operator} operator
 * @param {import("../api.js").Report} report
 * @param {import("../sparql/names.js").Names} names
 * @returns {Line[]} Its detail, and then the classes at the two ends of its pattern.
 */
export function labelOf({ detail, pattern_index }, report, names) {
  const triple = report.patterns[pattern_index ?? -1]?.schema_triple.map((iri) => (iri ? names.showIRI(iri) : "any"));
  /** @type {(kind: Line["kind"], words: string[]) => Line[]} */
  const lines = (kind, words) => wrap(words).map((text) => ({ text, kind }));
  return [
    ...lines("detail", detail ? names.showText(detail).split(" ") : []),
    ...lines("types", triple ? [triple[0], `→ ${triple[2]}`] : []),
  ];
}
