// The declared domains and ranges that the data does not keep.

import { html } from "../dom.js";
import { count } from "../format.js";
import { emptyState } from "../panel.js";
import { termCell } from "../query/cell.js";

/**
 * @param {{total: number, violations: import("../api.js").Violation[]}} page
 * @param {import("../main.js").Context} context
 */
export function drawViolations({ total, violations }, context) {
  if (total === 0) return emptyState("Nowhere", "No triple breaks a declared domain or range.");
  /** @param {import("../api.js").Name[]} terms */
  const cell = (terms) => html("td", {}, ...terms.map(({ term }) => termCell(term, context)));
  const rows = violations.map((v) => {
    const declared = cell(v.classes);
    declared.prepend(html("small", { class: "muted" }, v.declared));
    const amounts = [v.triples, v.mistyped, v.untyped].map((n) => html("td", { class: "amount" }, count(n)));
    const offender = v.example?.[v.declared === "domain" ? 0 : 2];
    return html("tr", {}, cell([v.predicate]), declared, ...amounts, cell(offender ? [offender] : []));
  });
  const headings = [
    ...["Predicate", "Declared"].map((name) => html("th", {}, name)),
    ...["Triples", "Other type", "No type"].map((name) => html("th", { class: "amount" }, name)),
    html("th", {}, "For example"),
  ];
  return html(
    "div",
    { class: "listing" },
    html("table", {}, html("thead", {}, html("tr", {}, ...headings)), html("tbody", {}, ...rows)),
    total > rows.length &&
      html(
        "p",
        { class: "muted note" },
        `The worst ${rows.length} of ${count(total)}; strata stats violations lists all.`,
      ),
  );
}
