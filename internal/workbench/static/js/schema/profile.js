// The page of one class.

import * as api from "../api.js";
import { button, html } from "../dom.js";
import { count, counted } from "../format.js";
import { emptyState } from "../panel.js";
import { isNameable } from "../sparql/terms.js";
import { drawDiagram } from "./diagram.js";

/** @import { Context } from "../main.js" */

const predicatesAtFirst = 10;

/**
 * @param {api.Profile} profile
 * @param {Context} context
 */
function predicates(profile, { names, compose, go }) {
  /** @type {(predicate: api.Usage, target?: api.Counted) => Promise<void>} */
  const ask = async (predicate, target) => {
    // If the server fails here, the query without the target still runs, or says what is wrong.
    const leadsTo = target && (await api.profile(target.term).catch(() => undefined));
    go({ view: "query", query: compose.usage(profile, predicate, leadsTo) });
  };
  /** @param {number} most */
  const draw = (most) => drawDiagram(profile.predicates.slice(0, most), names, isNameable(profile) ? ask : undefined);
  const canvas = html("div", { class: "diagram-canvas" }, draw(predicatesAtFirst));
  const hidden = profile.predicates.length - predicatesAtFirst;
  const showAll = () => {
    canvas.replaceChildren(draw(Infinity));
    more.remove();
  };
  /** @type {HTMLElement} */
  const more = button({ class: "link more", click: showAll }, counted(hidden, "more predicate"));
  const key = `Counts are triples${profile.sampled ? ", scaled from a sample" : ""}. Choose a predicate or a class for its query.`;
  return html(
    "div",
    { class: "usage" },
    html("p", {}, html("code", { class: "origin" }, names.show(profile)), html("span", { class: "muted" }, key)),
    canvas,
    hidden > 0 && more,
  );
}

/**
 * @param {api.Profile} profile
 * @param {Context} context
 */
export function drawProfile(profile, context) {
  const { names, compose, go } = context;
  const size = `${counted(profile.instances, "instance")}, ${count(profile.direct)} direct · ${counted(profile.subclasses, "subclass", "subclasses")}`;
  const above = profile.superclasses
    .filter(isNameable)
    .map((c) => button({ class: "link", click: () => go({ class: c.term }) }, names.show(c)));
  const list = () => go({ view: "query", query: compose.instances(profile) });
  return html(
    "div",
    {},
    html(
      "div",
      { class: "bar" },
      html("h2", { title: profile.term }, names.show(profile)),
      html("span", { class: "muted" }, size),
      html("span", { class: "group grow" }, above.length > 0 && html("span", { class: "muted" }, "below"), ...above),
      profile.instances > 0 && isNameable(profile) && button({ id: "list-instances", click: list }, "List instances"),
    ),
    profile.predicates.length > 0
      ? predicates(profile, context)
      : emptyState("No instances", "Nothing is stated to be of this class."),
  );
}
