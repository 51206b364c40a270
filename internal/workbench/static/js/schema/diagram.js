// Draws a class, its predicates, and the classes that they lead to.

import { pressable, svg } from "../dom.js";
import { brief, clip, counted } from "../format.js";
import { isNameable } from "../sparql/terms.js";

/** @import { Counted, Usage } from "../api.js" */

const targetsShown = 3;
const [rowHeight, chipHeight, groupGap] = [28, 24, 8];
const [trunkX, predicateX, predicateWidth, targetX, targetWidth] = [10, 44, 390, 510, 390];
const thickestEdge = 9;
/** The characters of a name that fit a chip. */
const nameLength = 43;

/**
 * @param {{kind: string, x: number, y: number, width: number}} place
 * @param {string} name
 * @param {number} triples
 * @param {(() => void) | undefined} action
 */
function chip({ kind, x, y, width }, name, triples, action) {
  const label = `${name}: ${counted(triples, "triple")}`;
  return svg(
    "g",
    {
      class: `chip ${kind}`,
      transform: `translate(${x} ${y - chipHeight / 2})`,
      ...(action && pressable(label, action)),
    },
    svg("title", {}, label),
    svg("rect", { width, height: chipHeight, rx: kind === "predicate" ? chipHeight / 2 : 5 }),
    svg("text", { x: 12, y: 16 }, clip(name, nameLength)),
    svg("text", { class: "amount", x: width - 12, y: 16 }, brief(triples)),
  );
}

/**
 * @param {Usage[]} predicates
 * @param {import("../sparql/names.js").Names} names
 * @param {((predicate: Usage, target?: Counted) => void) | undefined} ask Makes the query for a chip.
 */
export function drawDiagram(predicates, names, ask) {
  const most = Math.max(...predicates.map(({ triples }) => triples));
  const [edges, chips] = [svg("g"), svg("g")];
  /** @type {(d: string, triples: number) => void} */
  const addEdge = (d, triples) =>
    edges.append(
      svg("path", {
        class: "edge",
        d,
        "stroke-width": 1 + (thickestEdge - 1) * Math.sqrt(Math.min(1, triples / most)),
      }),
    );
  /** @type {(predicate: Usage, target?: Counted) => (() => void) | undefined} */
  const action = (predicate, target) =>
    ask && isNameable(predicate) && isNameable(target ?? predicate) ? () => ask(predicate, target) : undefined;

  let top = 12;
  for (const predicate of predicates) {
    const targets = (predicate.leads_to ?? []).slice(0, targetsShown);
    const height = Math.max(1, targets.length) * rowHeight;
    const y = top + height / 2;
    addEdge(`M${trunkX} 0V${y - 20}Q${trunkX} ${y} ${trunkX + 20} ${y}H${predicateX + 4}`, predicate.triples);
    chips.append(
      chip(
        { kind: "predicate", x: predicateX, y, width: predicateWidth },
        names.show(predicate),
        predicate.triples,
        action(predicate),
      ),
    );
    for (const [i, target] of targets.entries()) {
      const [fromX, toY] = [predicateX + predicateWidth - 4, top + (i + 0.5) * rowHeight];
      const middle = (fromX + targetX) / 2;
      addEdge(`M${fromX} ${y}C${middle} ${y} ${middle} ${toY} ${targetX} ${toY}`, target.triples);
      chips.append(
        chip(
          { kind: "target", x: targetX, y: toY, width: targetWidth },
          names.show(target),
          target.triples,
          action(predicate, target),
        ),
      );
    }
    top += height + groupGap;
  }
  const viewBox = `0 0 ${targetX + targetWidth + 2} ${top}`;
  return svg(
    "svg",
    { class: "diagram", viewBox, role: "group", "aria-label": "Predicates and the classes that they lead to" },
    edges,
    chips,
  );
}
