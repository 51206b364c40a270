// Example queries, drawn from the statistics of the served graph.

import * as api from "../api.js";
import { variableFor } from "../sparql/compose.js";
import { isNameable, localName, owlThing, parseTerm } from "../sparql/terms.js";

/**
 * @typedef {{title: string, query: string}} Example
 * @import { Context } from "../main.js"
 */

/** How many of the largest classes are looked at for one with several predicates. */
const candidates = 4;

/** @param {api.Name} name @returns {string} Its local name, without catalogue numbers. */
const plain = ({ term }) =>
  localName(parseTerm(term).value)
    .replace(/^[A-Z]\d+i?_|_\d+$/g, "")
    .replaceAll("_", " ");

/**
 * @param {Context} context
 * @param {api.Profile} profile
 * @returns {api.Usage[]} Its predicates that say more than its type, the most widely held first.
 */
function traits({ graph }, profile) {
  return profile.predicates
    .filter((p) => isNameable(p) && !graph.vocabulary.type.includes(p.term.slice(1, -1)))
    .sort((a, b) => b.subjects - a.subjects);
}

/**
 * @param {Context} context
 * @param {api.Profile} profile
 * @returns {Example[]}
 */
function starAndRanking(context, profile) {
  const { compose, names } = context;
  const held = traits(context, profile);
  if (held.length === 0) return [];
  const subject = variableFor(profile);
  const variables = [subject];
  const star = [compose.instance(subject, profile)];
  for (const predicate of held.slice(0, 3)) {
    variables.push(variableFor(predicate, variables));
    const pattern = `${subject} ${names.write(predicate)} ${variables.at(-1)}`;
    // Two predicates that most instances have must meet in some of them.
    star.push(
      predicate === held[0] || predicate.subjects > profile.instances * 0.7
        ? `${pattern} .`
        : `OPTIONAL { ${pattern} }`,
    );
  }
  const ranked = held.find((p) => p.leads_to?.some(({ term }) => !term.startsWith("<http://www.w3.org/"))) ?? held[0];
  const value = variableFor(ranked, [subject, "?count"]);
  const ranking = [star[0], `${subject} ${names.write(ranked)} ${value} .`];
  return [
    { title: `What is known of each ${plain(profile)}`, query: compose.select("*", star) },
    {
      title: `The most common ${plain(ranked)}`,
      query: compose.select(
        `${value} (COUNT(*) AS ?count)`,
        ranking,
        `GROUP BY ${value} ORDER BY DESC(?count) LIMIT 20`,
      ),
    },
  ];
}

/**
 * @param {Context} context
 * @param {api.Profile} profile
 * @returns {Promise<Example[]>} A join through the class that its instances most often lead to.
 */
async function chain(context, profile) {
  const { compose, graph, names } = context;
  const [best] = traits(context, profile)
    .flatMap((predicate) => (predicate.leads_to ?? []).map((target) => ({ predicate, target })))
    .filter(({ target }) => target.term !== profile.term && target.term !== `<${owlThing}>` && isNameable(target))
    .filter(({ target }) => graph.classes.some(({ term, direct }) => term === target.term && direct > 0))
    .sort((a, b) => b.target.triples - a.target.triples);
  const middle = best && (await api.profile(best.target.term));
  const [onward] = middle ? traits(context, middle) : [];
  if (!onward) return [];
  const first = variableFor(profile);
  const second = variableFor(middle, [first]);
  const lines = [
    compose.instance(first, profile),
    `${first} ${names.write(best.predicate)} ${second} .`,
    compose.instance(second, middle),
    `${second} ${names.write(onward)} ${variableFor(onward, [first, second])} .`,
  ];
  return [{ title: `From ${plain(profile)} to ${plain(middle)}`, query: compose.select("*", lines, "") }];
}

/**
 * @param {Context} context
 * @returns {Promise<Example[]>}
 */
async function aboutOneClass(context) {
  const largest = context.graph.classes.filter((c) => c.direct > 0 && isNameable(c)).slice(0, candidates);
  const profiles = await Promise.all(largest.map(({ term }) => api.profile(term)));
  const [richest] = profiles.sort((a, b) => b.predicates.length - a.predicates.length);
  return richest ? [...starAndRanking(context, richest), ...(await chain(context, richest))] : [];
}

/**
 * @param {Context} context
 * @returns {Promise<Example[]>} At least those that suit any graph.
 */
export async function drawExamples(context) {
  const { compose } = context;
  /** @type {(variable: string, counted: string, pattern: string) => string} */
  const census = (variable, counted, pattern) =>
    compose.select(
      `${variable} (COUNT(*) AS ${counted})`,
      [pattern],
      `GROUP BY ${variable} ORDER BY DESC(${counted}) LIMIT 100`,
    );
  return [
    ...(await aboutOneClass(context).catch(() => [])),
    { title: "Some triples", query: compose.select("*", ["?subject ?predicate ?object ."]) },
    { title: "The largest classes", query: census("?class", "?instances", `?instance ${compose.type} ?class .`) },
    { title: "The most used predicates", query: census("?predicate", "?triples", "?subject ?predicate ?object .") },
  ];
}
