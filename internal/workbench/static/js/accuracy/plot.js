// Reads a plot from the server. Only shapes and text are copied into the page.

import { svg } from "../dom.js";

const shapes = new Set("svg g path rect circle line polyline polygon text tspan title".split(" "));
const harmlessAttribute =
  /^(?:[cdr]?[xy][12]?|[dr]|width|height|points|viewBox|transform|role|opacity|(?:aria|fill|stroke|font|text|dominant)(?:-[a-z]+)?)$/;

/** @type {{createPolicy: (name: string, rules: object) => {createHTML: (text: string) => string}} | undefined} */
const trustedTypes = Reflect.get(globalThis, "trustedTypes");
// The parsed document never joins the page, so the policy has nothing to check.
const policy = trustedTypes?.createPolicy("plot", { createHTML: String });

/**
 * @param {Node} node
 * @returns {Element | string}
 */
function copy(node) {
  if (node instanceof Text) return node.data;
  if (!(node instanceof Element) || !shapes.has(node.localName)) return "";
  const attributes = [...node.attributes].filter(({ name }) => harmlessAttribute.test(name));
  const element = svg(node.localName, Object.fromEntries(attributes.map(({ name, value }) => [name, value])));
  for (const child of node.childNodes) element.append(copy(child));
  return element;
}

/** @param {string} source */
export function readPlot(source) {
  return copy(new DOMParser().parseFromString(policy?.createHTML(source) ?? source, "image/svg+xml").documentElement);
}
