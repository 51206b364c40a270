// The class hierarchy as nested lists, each fetched a page at a time when it is opened.

import * as api from "../api.js";
import { button, html } from "../dom.js";
import { count, counted } from "../format.js";
import { Panel } from "../panel.js";

/** @typedef {{parent?: string, search?: string}} Filter */

const pageSize = 200;

/** @param {api.Name} name */
const isAnonymous = ({ term }) => term.startsWith("_:");

export class Hierarchy {
  #selected = "";

  /**
   * @param {import("../main.js").Context} context
   * @param {HTMLElement} element
   */
  constructor(context, element) {
    this.context = context;
    this.panel = new Panel(element);
  }

  /** @param {string} search Empty for the roots of the hierarchy. */
  show(search) {
    return this.panel.load("Reading the classes…", (signal) => this.#page(search ? { search } : {}, 0, signal));
  }

  /** @param {string} term */
  select(term) {
    this.#selected = term;
    for (const entry of this.panel.element.querySelectorAll("button[data-class]")) {
      entry.ariaCurrent = String(entry.getAttribute("data-class") === term);
    }
  }

  /**
   * @param {Filter} filter
   * @param {number} offset
   * @param {AbortSignal} signal
   * @returns {Promise<HTMLElement>}
   */
  async #page(filter, offset, signal) {
    const { classes, total } = await api.classes(
      { ...filter, offset: String(offset), limit: String(pageSize) },
      signal,
    );
    if (total === 0)
      return html(
        "p",
        { class: "muted note" },
        filter.search ? "No class has that in its name." : "The graph has no classes.",
      );
    // The first branch starts open, so that the list shows itself to be a tree.
    const isTop = offset === 0 && !filter.parent && !filter.search;
    const named = classes.filter((c) => !isAnonymous(c));
    const list = html("ul", {}, ...named.map((c, i) => this.#entry(c, isTop && i === 0)));
    if (named.length < classes.length) list.append(this.#folded(classes.filter(isAnonymous)));
    const next = offset + classes.length;
    if (next < total) {
      const rest = html("li");
      const click = async () => {
        await new Panel(rest).load("Reading…", (later) => this.#page(filter, next, later));
        /** @type {HTMLElement | null} */ (rest.querySelector("[data-class]"))?.focus();
      };
      rest.append(button({ class: "link more", click }, `${count(total - next)} more`));
      list.append(rest);
    }
    return list;
  }

  /** @param {api.Class[]} anonymous OWL's restrictions and unions, which would crowd out the named classes. */
  #folded(anonymous) {
    const summary = html(
      "summary",
      { class: "muted" },
      counted(anonymous.length, "class with no name", "classes with no name"),
    );
    return html(
      "li",
      {},
      html("details", {}, summary, html("ul", { class: "below" }, ...anonymous.map((c) => this.#entry(c, false)))),
    );
  }

  /**
   * @param {api.Class} c
   * @param {boolean} open
   */
  #entry(c, open) {
    const name = this.context.names.show(c);
    const below = html("div", { class: "below" });
    const toggle = () => {
      const opening = opener.ariaExpanded !== "true";
      opener.ariaExpanded = String(opening);
      below.hidden = !opening;
      if (opening && !below.querySelector("ul"))
        new Panel(below).load("Reading…", (signal) => this.#page({ parent: c.term }, 0, signal));
    };
    /** @type {HTMLElement} */
    const opener = button({
      class: "opener",
      "aria-expanded": "false",
      "aria-label": `Subclasses of ${name}`,
      click: toggle,
    });
    const choose = button(
      {
        "data-class": c.term,
        title: c.term,
        "aria-current": String(c.term === this.#selected),
        click: () => this.context.go({ class: c.term }),
      },
      html("span", {}, name),
      html("span", { class: "muted" }, count(c.instances)),
    );
    if (open && c.subclasses > 0) toggle();
    return html("li", {}, html("div", { class: "class-row" }, c.subclasses > 0 && opener, choose), below);
  }
}
