// The list beside the editor: examples, or the queries that were run in this browser.

import { button, html, part } from "../dom.js";
import { keep, recall } from "../storage.js";

/** @import { Example } from "./examples.js" */

const historyLength = 50;

/** @returns {string[]} The latest first. */
function pastQueries() {
  const kept = recall("history");
  return Array.isArray(kept) ? kept.filter((query) => typeof query === "string") : [];
}

/** @param {string} query */
function withoutPrologue(query) {
  return query.replace(/^\s*(?:PREFIX\s+\S*:\s*<[^>]*>\s*)+/i, "").replace(/\s+/g, " ");
}

export class Library {
  /** @type {Example[]} */
  #examples = [];
  #showsHistory = false;

  /** @param {(query: string) => void} open */
  constructor(open) {
    this.open = open;
    for (const id of ["show-examples", "show-history"]) {
      part("button", id).addEventListener("click", () => {
        this.#showsHistory = id === "show-history";
        this.#draw();
      });
    }
  }

  /** @param {Example[]} examples */
  setExamples(examples) {
    this.#examples = examples;
    this.#draw();
  }

  /** @param {string} query */
  remember(query) {
    if (!query.trim()) return;
    keep("history", [...new Set([query, ...pastQueries()])].slice(0, historyLength));
    if (this.#showsHistory) this.#draw();
  }

  #draw() {
    part("button", "show-examples").ariaPressed = String(!this.#showsHistory);
    part("button", "show-history").ariaPressed = String(this.#showsHistory);
    const shelf = part("ul", "shelf");
    const hadFocus = shelf.contains(document.activeElement);
    shelf.replaceChildren(
      ...(this.#showsHistory ? this.#history() : this.#examples.map((e) => this.#entry(e.title, e.query))),
    );
    if (hadFocus) (shelf.querySelector("button") ?? part("button", "show-history")).focus();
  }

  #history() {
    const entries = pastQueries().map((query) => this.#entry(html("code", {}, withoutPrologue(query)), query));
    if (entries.length === 0)
      return [html("li", { class: "muted note" }, "The queries you run are kept here, in this browser.")];
    const clear = () => {
      keep("history", []);
      this.#draw();
    };
    return [
      ...entries,
      html("li", {}, button({ id: "clear-history", class: "muted", click: clear }, "Clear the history")),
    ];
  }

  /**
   * @param {Node | string} label
   * @param {string} query
   */
  #entry(label, query) {
    return html("li", {}, button({ title: query, click: () => this.open(query) }, label));
  }
}
