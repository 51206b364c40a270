// The menu of suggestions at the caret.

import { html, part } from "../dom.js";
import { count } from "../format.js";
import { locate } from "./highlight.js";
import { matching, Suggester } from "./suggest.js";

/** How long typing must pause before the server is asked, in milliseconds. */
const pause = 80;

export class Completion {
  #menu = part("div", "completion");
  #list = part("ul", "suggestions");
  /** @type {import("./suggest.js").Offer | undefined} */
  #offer;
  /** No item is chosen until a letter or an arrow asks for one, so that Enter still breaks the line. */
  #chosen = -1;
  #pending = new AbortController();

  /**
   * @param {import("../main.js").Context} context
   * @param {import("./editor.js").Editor} editor
   */
  constructor(context, editor) {
    this.editor = editor;
    this.suggester = new Suggester(context);
    editor.area.addEventListener("blur", () => this.close());
    editor.area.addEventListener("pointerdown", () => this.close());
    this.#menu.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the editor
  }

  get isOpen() {
    return this.#offer !== undefined;
  }

  /** @param {boolean} asked Whether by Ctrl+Space, rather than by typing. */
  async open(asked = false) {
    this.#narrow();
    this.#pending.abort();
    this.#pending = new AbortController();
    const { signal } = this.#pending;
    await new Promise((resume) => setTimeout(resume, pause));
    if (signal.aborted) return;
    const { text, area } = this.editor;
    // Without suggestions the editor still works, and Run reports a server that is down.
    const offer = await this.suggester.offer(text, area.selectionStart, asked, signal).catch(() => undefined);
    if (signal.aborted) return;
    if (offer?.items.length) this.#show(offer, asked || offer.start < area.selectionStart);
    else this.close();
  }

  /** Drops at once what the word no longer matches, so that a quick Enter cannot take it. */
  #narrow() {
    if (!this.#offer) return;
    const word = this.editor.text.slice(this.#offer.start, this.editor.area.selectionStart);
    const items = word ? matching(this.#offer.items, word) : [];
    if (items.length > 0 && !items.some(({ text }) => text === word) && word !== "a")
      this.#show({ ...this.#offer, items }, true);
    else this.close();
  }

  close() {
    this.#pending.abort();
    this.#offer = undefined;
    this.#menu.hidden = true;
    this.editor.area.removeAttribute("aria-activedescendant");
  }

  /**
   * @param {import("./suggest.js").Offer} offer
   * @param {boolean} chooseFirst
   */
  #show(offer, chooseFirst) {
    this.#offer = offer;
    part("p", "completion-heading").textContent = offer.heading;
    this.#list.replaceChildren(
      ...offer.items.map((item, i) =>
        html(
          "li",
          { id: `suggestion-${i}`, role: "option", click: () => this.#accept(i) },
          html("code", {}, item.label),
          item.count !== undefined && html("span", { class: "muted" }, count(item.count)),
        ),
      ),
    );
    this.#menu.hidden = false;
    const caret = locate(this.editor.layer, this.editor.text.slice(0, offer.start));
    const frame = part("div", "writing").getBoundingClientRect();
    this.#menu.style.top = `${caret.bottom - frame.top + 4}px`;
    this.#menu.style.left = `${Math.max(0, Math.min(caret.left - frame.left - 12, frame.width - this.#menu.offsetWidth))}px`;
    this.#list.scrollTop = 0;
    this.#choose(chooseFirst ? 0 : -1);
  }

  /** @param {number} index */
  #choose(index) {
    this.#chosen = index;
    for (const [i, item] of [...this.#list.children].entries()) item.ariaSelected = String(i === index);
    this.#list.children[index]?.scrollIntoView({ block: "nearest" });
    this.editor.area.setAttribute("aria-activedescendant", this.#list.children[index]?.id ?? "");
  }

  /** @param {number} index */
  #accept(index) {
    if (!this.#offer) return;
    const { start, items } = this.#offer;
    this.close();
    this.editor.replace(start, this.editor.area.selectionStart, `${items[index].text} `);
    this.editor.declarePrefixes();
  }

  /** @param {KeyboardEvent} event @returns {boolean} Whether the key was the menu's. */
  handles({ key, ctrlKey, metaKey, shiftKey }) {
    if (key === " " && ctrlKey) {
      this.open(true);
      return true;
    }
    const size = ctrlKey || metaKey || shiftKey ? 0 : (this.#offer?.items.length ?? 0);
    if (size > 0 && key === "ArrowDown") this.#choose((this.#chosen + 1) % size);
    else if (size > 0 && key === "ArrowUp") this.#choose((Math.max(this.#chosen, 0) + size - 1) % size);
    else if (size > 0 && (key === "Tab" || (key === "Enter" && this.#chosen >= 0)))
      this.#accept(Math.max(this.#chosen, 0));
    else if (size > 0 && key === "Escape") this.close();
    else {
      if (/^(?:Arrow|Page|Home|End|Enter|Escape)/.test(key)) this.close();
      return false;
    }
    return true;
  }
}
