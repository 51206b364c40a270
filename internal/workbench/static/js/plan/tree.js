// Draws a plan. Rows flow upwards, along edges as thick as they are many.

import { pressable, svg } from "../dom.js";
import { brief, duration, grade, qError } from "../format.js";
import { labelOf } from "./label.js";
import { boxWidth, layOut, lineHeight } from "./layout.js";

/**
 * @import { Operator, Report } from "../api.js"
 * @import { Box } from "./layout.js"
 * @import { Names } from "../sparql/names.js"
 */

const padding = 10;
const thickestEdge = 14;
/** A drawing shrinks to fit its column, but no further than can be read. */
const leastScale = 0.7;

/** @param {Operator} operator */
const rowsOf = (operator) => operator.actual_rows ?? operator.estimated_rows;

/**
 * @param {Box} box
 * @param {number} mostRows
 */
function edge({ operator, parent, x, y }, mostRows) {
  if (!parent) return undefined;
  const siblings = parent.operator.children;
  const fromX = parent.x + (boxWidth * (siblings.indexOf(operator) + 1)) / (siblings.length + 1);
  const [fromY, toX] = [parent.y + parent.height - 4, x + boxWidth / 2];
  const middle = (fromY + y) / 2;
  return svg("path", {
    class: operator.operator === "index-probe" ? "edge probed" : "edge",
    d: `M${fromX} ${fromY}C${fromX} ${middle + 6} ${toX} ${middle - 6} ${toX} ${y + 4}`,
    "stroke-width": 1 + (thickestEdge - 1) * Math.sqrt(rowsOf(operator) / mostRows),
  });
}

/** @param {number} q */
function badge(q) {
  const text = `×${qError(q)}`;
  const width = 14 + 7 * text.length;
  const x = boxWidth - 7 - width;
  return svg(
    "g",
    { class: "q" },
    svg("rect", { x, y: 7, width, height: 18, rx: 9 }),
    svg("text", { x: x + width / 2, y: 20 }, text),
  );
}

/**
 * @param {Operator} operator
 * @param {number} y
 */
function figures({ estimated_rows, actual_rows, time_ms }, y) {
  /** @type {[string, string | false][]} */
  const columns = [
    ["estimated", brief(estimated_rows < 10 ? estimated_rows : Math.round(estimated_rows))],
    ["actual", actual_rows !== undefined && brief(actual_rows)],
    ["time", time_ms !== undefined && duration(time_ms)],
  ];
  return columns.flatMap(([caption, figure], i) => {
    const x = padding + (i * (boxWidth - 2 * padding)) / columns.length;
    if (!figure) return [];
    return [svg("text", { class: "caption", x, y: y - 13 }, caption), svg("text", { class: "figure", x, y }, figure)];
  });
}

/**
 * @param {Box} box
 * @param {Names} names
 * @param {(operator: Operator, node: Element) => void} select
 */
function node({ operator, lines, x, y, height }, names, select) {
  const detail = names.showText(operator.detail ?? "");
  const q = operator.q_error;
  const choose = () => select(operator, element);
  /** @type {Element} */
  const element = svg(
    "g",
    {
      class: q === undefined ? "operator" : `operator ${grade(q)}`,
      "data-operator": operator.operator,
      transform: `translate(${x} ${y})`,
      ...pressable(`${operator.operator} ${detail}`, choose),
      focus: choose,
    },
    svg("title", {}, detail || operator.operator),
    svg("rect", { class: "box", width: boxWidth, height, rx: 8 }),
    svg("text", { class: "title", x: padding, y: 21 }, operator.operator),
    q !== undefined && badge(q),
    ...lines.map(({ kind, text }, i) => svg("text", { class: kind, x: padding, y: 39 + i * lineHeight }, text)),
    ...figures(operator, height - 9),
  );
  return element;
}

/** @param {Operator} operator @returns {number} The rows of the fullest edge below it. */
export function mostRowsBelow(operator) {
  return operator.children.reduce((most, child) => Math.max(most, rowsOf(child), mostRowsBelow(child)), 1);
}

/**
 * @param {Report} report
 * @param {Names} names
 * @param {number} mostRows The rows of the thickest edge, which plans side by side share.
 * @param {(operator: Operator, node: Element) => void} select
 */
export function drawTree(report, names, mostRows, select) {
  const { boxes, width, height } = layOut(report.plan, (operator) => labelOf(operator, report, names));
  const drawing = svg("svg", {
    viewBox: `0 0 ${width} ${height}`,
    role: "group",
    "aria-label": `The plan of ${report.estimator}`,
  });
  for (const box of boxes) drawing.append(edge(box, mostRows) ?? "");
  for (const box of boxes) drawing.append(node(box, names, select));
  drawing.style.maxWidth = `${width}px`;
  drawing.style.minWidth = `${width * leastScale}px`;
  return drawing;
}
