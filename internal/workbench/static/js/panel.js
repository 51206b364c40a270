// A part of the page that waits for the server: empty, loading, failed or filled.

import { Refusal } from "./api.js";
import { button, html } from "./dom.js";

/**
 * @param {string} title
 * @param {string} advice
 */
export function emptyState(title, advice) {
  return html("div", { class: "state" }, html("strong", {}, title), html("p", {}, advice));
}

/** @param {unknown} error */
export function failedState(error) {
  const title = error instanceof Refusal ? error.title : "Something went wrong";
  const detail = error instanceof Error ? error.message : String(error);
  return html("div", { class: "state failed", role: "alert" }, html("strong", {}, title), html("pre", {}, detail));
}

export class Panel {
  /** @type {AbortController | undefined} */
  #running;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
  }

  /** @param {Node} content Replaces whatever is there or on its way. */
  show(content) {
    this.#running?.abort();
    this.#running = undefined;
    this.element.removeAttribute("aria-busy");
    this.element.replaceChildren(content);
  }

  /**
   * Shows what `work` makes, unless a later call overtakes it.
   * @param {string} doing
   * @param {(signal: AbortSignal) => Promise<Node>} work
   * @param {{cancellable?: boolean}} options
   * @returns {Promise<unknown>} The error that it shows instead, if any.
   */
  async load(doing, work, { cancellable = false } = {}) {
    const cancel = cancellable && button({ class: "cancel", click: () => this.cancel() }, "Cancel");
    this.show(html("div", { class: "state loading", role: "status" }, html("p", {}, doing), cancel));
    this.element.setAttribute("aria-busy", "true");
    this.#running = new AbortController();
    const { signal } = this.#running;
    try {
      const content = await work(signal);
      if (!signal.aborted) this.show(content);
    } catch (error) {
      if (signal.aborted) return undefined;
      this.show(failedState(error));
      return error;
    }
    return undefined;
  }

  cancel() {
    if (this.#running) this.show(emptyState("Cancelled", "The server has been told to stop."));
  }
}
