// The query editor: a text area, which brings selection, undo and input methods, over a coloured copy.

import { Refusal } from "../api.js";
import { part } from "../dom.js";
import { Completion } from "./completion.js";
import { highlight } from "./highlight.js";

export class Editor {
  area = part("textarea", "text");
  layer = part("div", "highlight");
  #editing = false;

  /** @param {import("../main.js").Context} context */
  constructor(context) {
    this.names = context.names;
    this.completion = new Completion(context, this);
    this.area.addEventListener("input", (event) => this.#changed(/** @type {InputEvent} */ (event)));
    this.area.addEventListener("keydown", (event) => this.#pressed(event));
    highlight(this.layer, this.text);
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.completion.close();
    this.area.value = text;
    highlight(this.layer, this.text);
  }

  /** @param {InputEvent} event */
  #changed({ inputType, data }) {
    if (this.#editing) return;
    highlight(this.layer, this.text);
    if (data === ":" || inputType === "insertFromPaste") this.declarePrefixes();
    if (inputType === "insertText" || (inputType === "deleteContentBackward" && this.completion.isOpen))
      this.completion.open();
    else this.completion.close();
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    if (event.isComposing) return;
    if (this.completion.handles(event)) {
      event.preventDefault();
    } else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      this.#breakLine();
    }
  }

  #breakLine() {
    const { selectionStart, selectionEnd } = this.area;
    const before = this.text.slice(0, selectionStart);
    const line = before.slice(before.lastIndexOf("\n") + 1);
    const indent = line.slice(0, line.length - line.trimStart().length) + (line.trimEnd().endsWith("{") ? "  " : "");
    this.replace(selectionStart, selectionEnd, `\n${indent}`);
    this.layer.children[before.split("\n").length].scrollIntoView({ block: "nearest" });
    if (line.trimEnd().endsWith(";")) this.completion.open();
  }

  /**
   * Replaces a range, and leaves the caret after the new text.
   * @param {number} start
   * @param {number} end
   * @param {string} text
   */
  replace(start, end, text) {
    this.#editing = true;
    this.area.setSelectionRange(start, end);
    // Only execCommand keeps the undo history, and it acts on whatever has the focus.
    const done = document.activeElement === this.area && document.execCommand("insertText", false, text);
    if (!done) this.area.setRangeText(text, start, end, "end");
    this.#editing = false;
    highlight(this.layer, this.text);
  }

  /** Declares the known prefixes that the text uses. */
  declarePrefixes() {
    const lines = this.names.missingDeclarations(this.text);
    if (!lines) return;
    const { selectionStart, selectionEnd } = this.area;
    this.replace(0, 0, lines);
    this.area.setSelectionRange(selectionStart + lines.length, selectionEnd + lines.length);
  }

  /**
   * Marks the place of an error in a query, if it has one and the text is still that query.
   * @param {string} query
   * @param {unknown} error
   */
  markError(query, error) {
    if (!(error instanceof Refusal) || !error.place || query !== this.text) return;
    const lines = query.split("\n").slice(0, error.place.line);
    const characters = [...(lines.pop() ?? "")].slice(0, error.place.column - 1); // the server counts code points
    const offset = Math.min([...lines, characters.join("")].join("\n").length, query.trimEnd().length - 1);
    highlight(this.layer, query, offset);
    this.layer.querySelector(".faulty")?.scrollIntoView({ block: "nearest" });
  }
}
