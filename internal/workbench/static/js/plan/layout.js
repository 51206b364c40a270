// Places the operators of a plan: each above the middle of its children, and subtrees as close as they fit.

/**
 * @import { Operator } from "../api.js"
 * @import { Line } from "./label.js"
 * @typedef {{operator: Operator, lines: Line[], parent?: Box, depth: number, x: number, y: number, height: number}} Box
 */

export const boxWidth = 212;
export const lineHeight = 15;
/** The height of a box's title and figures. */
const bareHeight = 64;
const [columnGap, rowGap, border] = [10, 28, 3];

/**
 * @param {Operator} operator
 * @param {(operator: Operator) => Line[]} label
 * @param {Box} [parent]
 * @returns {Box[]} The operator's box, and then those of its descendants.
 */
function placeAcross(operator, label, parent) {
  const lines = label(operator);
  const depth = parent ? parent.depth + 1 : 0;
  const box = { operator, lines, parent, depth, x: 0, y: 0, height: bareHeight + lines.length * lineHeight };
  /** @type {Box[]} */
  const boxes = [box];
  /** @type {number[]} The first free x at each depth. */
  const free = [];
  const children = operator.children.map((child) => {
    const subtree = placeAcross(child, label, box);
    const needed = subtree.reduce((most, b) => Math.max(most, (free[b.depth] ?? -Infinity) - b.x), -Infinity);
    for (const b of subtree) {
      b.x += Number.isFinite(needed) ? needed : 0;
      free[b.depth] = Math.max(free[b.depth] ?? -Infinity, b.x + boxWidth + columnGap);
      boxes.push(b);
    }
    return subtree[0];
  });
  if (children.length > 0) box.x = (children[0].x + children[children.length - 1].x) / 2;
  return boxes;
}

/**
 * @param {Operator} root
 * @param {(operator: Operator) => Line[]} label
 */
export function layOut(root, label) {
  const boxes = placeAcross(root, label);
  /** @type {number[]} */
  const heights = [];
  for (const { depth, height } of boxes) heights[depth] = Math.max(heights[depth] ?? 0, height);
  const tops = [border];
  for (const [depth, height] of heights.entries()) tops.push(tops[depth] + height + rowGap);
  const left = boxes.reduce((least, { x }) => Math.min(least, x), Infinity);
  for (const box of boxes) {
    box.x += border - left;
    box.y = tops[box.depth];
  }
  const width = boxes.reduce((most, { x }) => Math.max(most, x), 0) + boxWidth + border;
  return { boxes, width, height: tops[heights.length] - rowGap + border };
}
