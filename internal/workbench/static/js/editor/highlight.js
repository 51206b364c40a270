// The coloured copy of the text that lies under the editor's transparent text area.

import { html } from "../dom.js";
import { tokenize } from "../sparql/tokens.js";

/** Past this many characters, colouring at every key would be felt. */
const longestColoured = 50_000;

/**
 * @param {HTMLElement} layer
 * @param {string} text
 * @param {number} [errorAt] The offset of a syntax error.
 */
export function highlight(layer, text, errorAt = -1) {
  const tokens = text.length > longestColoured ? [{ kind: "space", text, start: 0 }] : tokenize(text);
  const lines = document.createDocumentFragment();
  let line = lines.appendChild(html("div"));
  for (const token of tokens) {
    const wrong = errorAt >= token.start && errorAt < token.start + token.text.length && token.kind !== "space";
    token.text.split("\n").forEach((piece, i) => {
      if (i > 0) line = lines.appendChild(html("div"));
      if (piece) line.append(html("span", { class: wrong ? `${token.kind} wrong` : token.kind }, piece));
    });
  }
  layer.replaceChildren(lines);
  if (errorAt >= 0) layer.children[text.slice(0, errorAt).split("\n").length - 1].classList.add("faulty");
}

/**
 * @param {HTMLElement} layer
 * @param {string} before The text up to a place.
 * @returns {DOMRect} Where that place is in the window.
 */
export function locate(layer, before) {
  const lines = before.split("\n");
  const line = layer.children[lines.length - 1];
  let column = lines[lines.length - 1].length;
  for (const { firstChild } of line.children) {
    if (!(firstChild instanceof Text)) continue;
    if (column <= firstChild.length) {
      const range = new Range();
      range.setStart(firstChild, column);
      range.collapse(true);
      return range.getBoundingClientRect();
    }
    column -= firstChild.length;
  }
  return line.getBoundingClientRect();
}
