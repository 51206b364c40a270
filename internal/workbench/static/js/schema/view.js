// The Schema view: the hierarchy, one class, and where the data breaks its schema.

import * as api from "../api.js";
import { part } from "../dom.js";
import { emptyState, Panel } from "../panel.js";
import { Hierarchy } from "./hierarchy.js";
import { drawProfile } from "./profile.js";
import { drawViolations } from "./violations.js";

/** How long typing must pause before a search, in milliseconds. */
const pause = 150;

export class SchemaView {
  #profile = new Panel(part("div", "profile"));
  #started = false;

  /** @param {import("../main.js").Context} context */
  constructor(context) {
    this.context = context;
    this.hierarchy = new Hierarchy(context, part("div", "classes"));
    const search = part("input", "class-search");
    let timer = 0;
    search.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.hierarchy.show(context.names.expand(search.value.trim())), pause);
    });
  }

  /** @param {import("../address.js").Address} address */
  show(address) {
    if (!this.#started) {
      this.#started = true;
      this.hierarchy.show("");
      new Panel(part("div", "violations")).load("Checking…", async (signal) =>
        drawViolations(await api.violations(signal), this.context),
      );
    }
    const term = address.class || this.context.graph.classes.find(({ direct }) => direct > 0)?.term;
    if (!term) {
      this.#profile.show(emptyState("No instances", "The graph states the class of nothing."));
      return;
    }
    this.hierarchy.select(term);
    this.#profile.load("Reading the class…", async (signal) =>
      drawProfile(await api.profile(term, signal), this.context),
    );
  }
}
