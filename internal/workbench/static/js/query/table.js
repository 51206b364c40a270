// A table that holds only the rows in sight, so that its length costs nothing.

import { html } from "../dom.js";
import { count } from "../format.js";
import { termCell } from "./cell.js";

/** The height of a row in pixels, as tables.css sets it. */
const rowHeight = 30;
/** Rows kept beyond each edge, for quick scrolling and for the Tab key to reach. */
const margin = 12;
const narrowestColumn = 200;

/**
 * @param {import("./rows.js").Rows} rows
 * @param {import("../main.js").Context} context
 */
export function resultTable(rows, context) {
  const headings = ["#", ...rows.columns].map((name) => html("th", { scope: "col" }, name));
  const body = html("tbody");
  const table = html(
    "table",
    { "aria-rowcount": rows.length + 1 },
    html("thead", {}, html("tr", {}, ...headings)),
    body,
  );
  const extent = html("div", {}, table);
  const frame = html("div", { class: "result-table", tabindex: 0, role: "region", "aria-label": "Rows" }, extent);
  extent.style.height = `${(rows.length + 1) * rowHeight}px`;
  table.style.minWidth = `${rows.columns.length * narrowestColumn + 80}px`;

  /** @param {number} row */
  function drawRow(row) {
    const cells = rows
      .cells(row)
      .slice(0, rows.columns.length)
      .map((text) => html("td", {}, termCell(text, context)));
    return html("tr", { "aria-rowindex": row + 2 }, html("th", { scope: "row" }, count(row + 1)), ...cells);
  }

  let [from, to] = [0, 0];
  // Rows that stay in sight are left alone, since one of them may have the focus.
  function update() {
    const first = Math.max(0, Math.floor(frame.scrollTop / rowHeight) - margin);
    const end = Math.min(rows.length, first + Math.ceil(innerHeight / rowHeight) + 2 * margin);
    if (first >= to || end <= from) {
      body.replaceChildren();
      [from, to] = [first, first];
    }
    for (; from < first; from++) body.firstChild?.remove();
    for (; to > end; to--) body.lastChild?.remove();
    while (from > first) body.prepend(drawRow(--from));
    while (to < end) body.append(drawRow(to++));
    extent.style.paddingTop = `${from * rowHeight}px`;
  }
  frame.addEventListener("scroll", update);
  update();
  return frame;
}
